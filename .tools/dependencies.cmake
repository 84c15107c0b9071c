include(FetchContent)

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
      add_library(${target} INTERFACE IMPORTED GLOBAL)
      target_include_directories(${target} INTERFACE ${kalman_fetched}/${folder})
    endif()
  endif()
endmacro()
