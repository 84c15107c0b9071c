include(FetchContent)

# Makes `target` of a folder of headers.
function(kalman_import_headers target folder)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${folder})
endfunction()

# Provides `target` from an installed `package` of at least that version, or else from the headers in `folder` of a
# tagged release. -DKALMAN_<package>_REPOSITORY=... names a mirror.
macro(kalman_find_headers package version target repository tag folder)
  if(NOT TARGET ${target})
    # No version is asked for, because Eigen 5 turns down a request for 3.4.
    find_package(${package} QUIET CONFIG)
    if(${package}_FOUND AND ${package}_VERSION VERSION_LESS ${version})
      message(FATAL_ERROR "kalman needs ${package} ${version} or later, and found ${${package}_VERSION} in "
        "${${package}_DIR}. Upgrade it, or set the environment's CMAKE_PREFIX_PATH to a newer one.")
    elseif(${package}_FOUND)
      message(STATUS "kalman: using ${package} ${${package}_VERSION}")
    else()
      set(KALMAN_${package}_REPOSITORY ${repository} CACHE STRING "Where to fetch ${package} if it is not installed")
      message(STATUS "kalman: ${package} is not installed; fetching ${tag} from ${KALMAN_${package}_REPOSITORY}")
      # A SOURCE_SUBDIR that does not exist keeps the package's own build out of ours.
      FetchContent_Declare(${package}
        GIT_REPOSITORY ${KALMAN_${package}_REPOSITORY} GIT_TAG ${tag} GIT_SHALLOW ON SOURCE_SUBDIR headers-only)
      FetchContent_MakeAvailable(${package})
      FetchContent_GetProperties(${package} SOURCE_DIR kalman_fetched)
      kalman_import_headers(${target} ${kalman_fetched}/${folder})
    endif()
  endif()
endmacro()

# Gives kalman the one Eigen of this build. That is the target of the project around it, or else the sources that that
# project has declared to FetchContent, or else an installed Eigen, or else a fetched one.
function(kalman_link_eigen)
  get_property(names GLOBAL PROPERTY kalman_settings)
  foreach(name ${names})
    get_property(${name} GLOBAL PROPERTY kalman_setting_${name})
  endforeach()

  foreach(name eigen3 eigen)
    # FetchContent has no command that asks whether a name has been declared.
    get_property(is_declared GLOBAL PROPERTY _FetchContent_${name}_savedDetails DEFINED)
    if(is_declared AND NOT TARGET Eigen3::Eigen)
      FetchContent_GetProperties(${name})
      if(NOT ${name}_POPULATED)
        # FetchContent_MakeAvailable would add a subdirectory, which a deferred call may not do.
        if(POLICY CMP0169)
          cmake_policy(SET CMP0169 OLD)
        endif()
        FetchContent_Populate(${name})
      endif()
      if(EXISTS "${${name}_SOURCE_DIR}/Eigen/Core")
        kalman_import_headers(Eigen3::Eigen ${${name}_SOURCE_DIR})
      endif()
    endif()
  endforeach()
  kalman_find_headers(Eigen3 3.4 Eigen3::Eigen https://gitlab.com/libeigen/eigen.git 3.4.0 .)
  target_link_libraries(kalman INTERFACE Eigen3::Eigen)
endfunction()

# The project around kalman may yet bring an Eigen of its own, so this makes the choice once that has been read whole.
# The choice is then made in the top directory, and so needs a copy of what steers the search here.
function(kalman_link_eigen_later)
  foreach(name CMAKE_PREFIX_PATH Eigen3_DIR Eigen3_ROOT CMAKE_DISABLE_FIND_PACKAGE_Eigen3 KALMAN_Eigen3_REPOSITORY)
    if(${name})
      set_property(GLOBAL APPEND PROPERTY kalman_settings ${name})
      set_property(GLOBAL PROPERTY kalman_setting_${name} "${${name}}")
    endif()
  endforeach()
  cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL kalman_link_eigen)
endfunction()
