"""The ruleset under test in the examples."""

def _greeting_impl(ctx):
    if not ctx.attr.who:
        fail("who is empty")
    out = ctx.actions.declare_file(ctx.label.name + ".txt")
    ctx.actions.write(out, "Hello, {}!\n".format(ctx.attr.who))
    return [DefaultInfo(files = depset([out]))]

greeting = rule(
    implementation = _greeting_impl,
    doc = "Writes a greeting.",
    attrs = {"who": attr.string(doc = "Whom to greet.")},
)
