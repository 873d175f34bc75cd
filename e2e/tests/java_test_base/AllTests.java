import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** The classes that need a Bazel with modules, on one server. */
@RunWith(Suite.class)
@Suite.SuiteClasses({ModulesTest.class, JavaFlagsTest.class, FreshTest.class})
public class AllTests {}
