"""Table-driven skylib unit tests."""

load("@bazel_skylib//lib:unittest.bzl", "asserts", "unittest")

def table_test(function, cases):
    """Makes a test rule.

    Args:
        function: The function under test.
        cases: Tuples of its arguments and then the expected result.

    Returns:
        The rule.
    """

    def _impl(ctx):
        env = unittest.begin(ctx)
        for case in cases:
            asserts.equals(env, case[-1], function(*case[:-1]), "for " + repr(case[:-1]))
        return unittest.end(env)

    return unittest.make(_impl)
