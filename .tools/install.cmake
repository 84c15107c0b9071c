# The rules for `cmake --install` and `cpack`.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/kalman)
file(WRITE ${PROJECT_BINARY_DIR}/kalman-config.cmake [[
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 CONFIG)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/kalman-targets.cmake")
]])
write_basic_package_version_file(${PROJECT_BINARY_DIR}/kalman-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

# The path to the headers is relative to the file, so that an installed copy may be moved.
set(pkgconfig_dir ${CMAKE_INSTALL_DATADIR}/pkgconfig)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/kalman.pc @ONLY CONTENT [[
includedir=${pcfiledir}/@to_headers@

Name: kalman
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Requires: eigen3 >= 3.4
Cflags: -I${includedir}
]])

install(FILES ${PROJECT_BINARY_DIR}/kalman.pc DESTINATION ${pkgconfig_dir})
install(TARGETS kalman EXPORT kalman-targets)
install(EXPORT kalman-targets NAMESPACE kalman:: DESTINATION ${config_dir})
install(FILES ${PROJECT_BINARY_DIR}/kalman-config.cmake ${PROJECT_BINARY_DIR}/kalman-config-version.cmake
  DESTINATION ${config_dir})
install(DIRECTORY include/kalman TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME kalman-${PROJECT_VERSION})
  include(CPack)
endif()
