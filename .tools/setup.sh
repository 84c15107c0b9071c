# Shared by the run scripts: finds or installs what they need, and configures a build.
# KALMAN_NO_INSTALL=1 keeps them away from the system's package manager.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
builds=$root/.build
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

cmake_arguments=()
# The tests build quickest like this. Those that need an optimizer ask for one.
unoptimized='-DCMAKE_CXX_FLAGS_RELEASE=-O0 -DEIGEN_DONT_VECTORIZE'

say() { printf '==> %s\n' "$*"; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
has() { command -v "$1" >/dev/null; }

# install_package APT [DNF PACMAN BREW]: installs one thing, by its name in each package manager.
install_package() {
  [ -z "${KALMAN_NO_INSTALL:-}" ] || return 1
  local admin=(env) command
  if [ "$(id -u)" != 0 ] && has sudo; then admin=(sudo); fi
  if has apt-get; then
    command=("${admin[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $1)
  elif has dnf && [ $# -ge 2 ]; then command=("${admin[@]}" dnf install -y -q $2)
  elif has pacman && [ $# -ge 3 ]; then command=("${admin[@]}" pacman -S --needed --noconfirm $3)
  elif has brew && [ $# -ge 4 ]; then command=(brew install $4)
  else return 1
  fi
  say "Installing: ${command[*]}"
  if has apt-get && [ -z "${apt_updated:-}" ]; then
    apt_updated=1
    "${admin[@]}" apt-get update -qq || true
  fi
  "${command[@]}" >/dev/null
}

# want_program PROGRAM PACKAGES...
want_program() { has "$1" || { install_package "${@:2}" && has "$1"; }; }

# want_library CMAKE_PACKAGE PACKAGES...
want_library() {
  local probe=$builds/probes/$$
  mkdir -p "$probe"
  printf 'cmake_minimum_required(VERSION 3.21)\nproject(probe CXX)\nfind_package(%s CONFIG REQUIRED)\n' "$1" \
    >"$probe/CMakeLists.txt"
  local log found=
  log=$(cmake -S "$probe" -B "$probe/build" ${cmake_arguments[@]+"${cmake_arguments[@]}"} 2>&1) && found=1
  rm -rf "$probe"
  [ -z "$found" ] || return 0
  [[ $log == *'(find_package)'* ]] || fail "CMake cannot use the C++ compiler: $log"
  install_package "${@:2}"
}

need_toolchain() {
  [ -n "${CXX:-}" ] || want_program c++ g++ gcc-c++ gcc gcc || fail "no C++ compiler; install GCC 11 or Clang 14, or later"
  want_program cmake cmake cmake cmake cmake || fail "CMake is missing; install version 3.21 or later"
  has make || want_program ninja ninja-build ninja-build ninja ninja || fail "install Ninja or Make"
  if has ninja; then export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}; fi
  if has ccache; then
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_SLOPPINESS=pch_defines,time_macros
  fi
  want_library Eigen3 libeigen3-dev eigen3-devel eigen eigen || need_git Eigen
}

need_git() {
  say "$1 is not installed, so CMake will fetch it"
  want_program git git git git git || fail "fetching $1 needs git; install one of the two"
}

# configure NAME CMAKE_ARGUMENTS...: sets $build to the build folder.
configure() {
  build=$builds/$1
  say "Building in $build"
  cmake -S "$root" -B "$build" -DCMAKE_BUILD_TYPE=Release "${@:2}" ${cmake_arguments[@]+"${cmake_arguments[@]}"} | { grep -e '-- kalman:' || true; }
}

# test_folders FOLDERS...: builds and runs the unit tests of these folders of tests/, in $build.
test_folders() {
  local IFS='|'
  cmake --build "$build" --target "${@/%/_tests}"
  ctest --test-dir "$build" --output-on-failure --no-tests=error -j "$CMAKE_BUILD_PARALLEL_LEVEL" -L "^($*)_tests\$"
}
