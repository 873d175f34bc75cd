/** Debian's buildbox as a remote executor on loopback. */
import { once } from "node:events";
import { existsSync } from "node:fs";
import http2 from "node:http2";
import { type AddressInfo, connect } from "node:net";
import { join } from "node:path";
import { emptyFolder } from "./files.js";
import { start, until } from "./process.js";

/** `low_api_version { major: 2, minor: 1 }`, in ServerCapabilities. */
const LOWEST_VERSION = Buffer.from([0x22, 4, 8, 2, 0x10, 1]);

export async function startRemoteExecutor(prefix: string, folder: string) {
  emptyFolder(folder);
  const socket = join(folder, "socket");
  const flags = [`--bind=unix:${socket}`, `--buildbox-run=${prefix}/bin/buildbox-run-hosttools`, "--jobs=2"];
  const casd = start(join(prefix, "bin/buildbox-casd"), [...flags, join(folder, "store")]);
  await until("the executor's socket", () => existsSync(socket), 30);

  const upstream = http2.connect("http://localhost", { createConnection: () => connect(socket) }).on("error", () => {});
  const sessions = new Set<http2.Http2Session>([upstream]);
  const proxy = http2.createServer().on("session", (session) => sessions.add(session));
  proxy.on("stream", (call, headers) => relay(call, upstream.request(headers), headers[":path"] ?? ""));
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return {
    address: `grpc://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    async stop() {
      for (const session of sessions) session.destroy();
      proxy.close();
      casd.child.kill();
      await casd.result;
    },
  };
}

/** Bazel 7 speaks version 2.0 of the API. casd serves that, but claims 2.1 as its lowest, so that one byte is changed. */
function relay(call: http2.ServerHttp2Stream, answer: http2.ClientHttp2Stream, path: string): void {
  let trailers = {};
  answer.on("trailers", (received) => {
    trailers = received;
  });
  answer.on("error", () => call.close());
  call.on("error", () => answer.close()).pipe(answer);
  answer.on("response", async (headers, flags) => {
    if (call.destroyed) return;
    const endStream = Boolean(flags & http2.constants.NGHTTP2_FLAG_END_STREAM);
    call.respond(headers, { endStream, waitForTrailers: !endStream });
    if (endStream) return;
    call.on("wantTrailers", () => call.sendTrailers(trailers));
    if (!path.endsWith("/GetCapabilities")) {
      answer.pipe(call);
      return;
    }
    const body = Buffer.concat(await answer.toArray());
    const at = body.indexOf(LOWEST_VERSION);
    if (at >= 0) body[at + LOWEST_VERSION.length - 1] = 0;
    call.end(body);
  });
}
