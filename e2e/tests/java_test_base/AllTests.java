import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** Two classes on one server. */
@RunWith(Suite.class)
@Suite.SuiteClasses({ModulesTest.class, FreshTest.class})
public class AllTests {}
