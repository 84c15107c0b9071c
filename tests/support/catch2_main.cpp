// Catch2 3 brings its own, which also fails if a filter matches no test.
#if KALMAN_CATCH_VERSION < 3
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

int main(int argc, char** argv) {
  Catch::Session session;
  session.configData().warnings = Catch::WarnAbout::NoTests;
  return session.run(argc, argv);
}
#endif
