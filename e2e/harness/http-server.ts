import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

export type Answer = string | Buffer | ((response: ServerResponse) => void) | undefined;

export interface LoopbackServer {
  url: string;
  /** The path and query of each request so far. */
  requests: string[];
  close(): Promise<void>;
}

/** An undefined answer is a 404. */
export async function serve(
  answer: (path: string, authorization?: string) => Answer | Promise<Answer>,
): Promise<LoopbackServer> {
  const requests: string[] = [];
  const server = createServer(async ({ url = "", headers }, response) => {
    requests.push(url);
    const body = await answer(url, headers.authorization);
    if (typeof body === "function") body(response);
    else
      response.writeHead(body === undefined ? 404 : 200, { "content-length": Buffer.byteLength(body ?? "") }).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
