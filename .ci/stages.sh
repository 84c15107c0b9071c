# The stages of .ci/run, one function each. Each runs in a shell of its own, at the top of the checkout.
source .tools/setup.sh

export CXXFLAGS=-Werror
# A cache only costs time in a build from nothing, and larger pages save the compilers a sixth of theirs.
export CCACHE_DISABLE=1 GLIBC_TUNABLES=glibc.malloc.hugetlb=1
# GCC spends a quarter of its time on collecting garbage, unless it may take this many kilobytes first.
roomy_gcc=--param=ggc-min-heapsize=2000000

shared=-DKALMAN_REQUIRE_SHARED=${KALMAN_REQUIRE_SHARED:-ON}
# Eigen 5 and Catch2 3. That Catch2 is built on conda-forge's newer C++ library.
newest=$builds/conda
with_newest=(-DCMAKE_PREFIX_PATH="$newest" "-DCMAKE_EXE_LINKER_FLAGS=-L$newest/lib -Wl,-rpath,$newest/lib")
sanitize="-D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined -fno-sanitize-recover=all"
shortened=(-DKALMAN_TEST_USAGE=OFF -DKALMAN_LONG_RUN=2000 -DKALMAN_OPTIMIZED=-O0)

format() {
  git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format-16 --dry-run --Werror
  "$builds/linters/bin/actionlint" .github/workflows/*.yml
}

# The README's two commands, with GCC 12, Eigen 3.4 and Catch2 2. The plots are drawn from the examples that the tests
# have built.
tests() {
  CXXFLAGS="-Werror $roomy_gcc" tests/run tests "$shared"
  examples/run nile
  cd "$builds/plots"
  for source in "$root"/examples/*.cpp; do
    name=$(basename "$source" .cpp)
    "$builds/tests/tests/package/$name" >/dev/null
    gnuplot -e "name='$name'" "$root/examples/plots/style.gp" "$root/examples/plots/$name.gp"
    test -s "$name.png"
  done
}

# The tests of the kernels and the steps under the address and undefined-behaviour sanitizers, with Clang 16, Eigen 5,
# Catch2 3 and this processor's SIMD registers.
sanitizers() {
  CXX=clang++-16 configure sanitizers -G Ninja -DKALMAN_TESTS=ON "$shared" "${with_newest[@]}" "${shortened[@]}" \
    "-DCMAKE_CXX_FLAGS=-Werror -march=native $sanitize" -DCMAKE_CXX_FLAGS_RELEASE=-O0
  test_folders linalg math models estimates methods filters fusion bank tracking
}

tidy() { .ci/tidy "$builds/linters/bin/clang-tidy" "$builds/neighbours/usr/include/opencv4"; }

headers() {
  .ci/headers g++ "$newest/include/eigen3" "$roomy_gcc"
  .ci/headers clang++-16 /usr/include/eigen3
}

platforms() { .ci/platforms; }

cortex() {
  tests/embedded/run -O2 LINEAR UD EXTENDED TIMELINE
  tests/embedded/run -Os LINEAR
}

documentation() { PATH=$builds/linters/bin:$PATH docs/api/run; }

# The stages below belong to `.ci/run full`.

# All tests, with Clang 16, Eigen 5, Catch2 3 and this processor's SIMD registers.
clang_tests() {
  CXX=clang++-16 tests/run clang "$shared" "${with_newest[@]}" "-DCMAKE_CXX_FLAGS=-Werror -march=native" \
    -DCMAKE_CXX_FLAGS_RELEASE=-O0
}

# All unit tests, the examples and the hard models under GCC's sanitizers.
gcc_sanitizers() {
  tests/run gcc_sanitizers "$shared" "${with_newest[@]}" "${shortened[@]}" "-DCMAKE_CXX_FLAGS=-Werror $roomy_gcc $sanitize"
}

# The kernels, filters and banks in standard C++ alone, with arrays for SIMD registers.
standard_cpp() {
  configure standard -G Ninja -DKALMAN_TESTS=ON -DKALMAN_TEST_USAGE=OFF "$unoptimized" \
    "-DCMAKE_CXX_FLAGS=-Werror $roomy_gcc -pedantic-errors -DKALMAN_STANDARD_CPP"
  test_folders linalg filters bank
}

# The bank's tests and the dense kernels on 64-bit Arm.
arm64() {
  mkdir -p "$builds/arm64"
  printf '%s\n' tests/bank/bank*_test.cpp tests/linalg/sizes_test.cpp tests/support/{catch2_main,numbers,plain_filter}.cpp |
    xargs -P "$CMAKE_BUILD_PARALLEL_LEVEL" -I {} sh -c "aarch64-linux-gnu-g++ -std=c++20 -O1 -Iinclude -Itests \
      -isystem /usr/include/eigen3 -Werror $(xargs <.tools/warnings.txt) -Wno-psabi -DKALMAN_CATCH_VERSION=2 \
      -DEIGEN_RUNTIME_NO_MALLOC -idirafter /usr/include -c {} -o $builds/arm64/\$(basename {}).o"
  aarch64-linux-gnu-g++ -static "$builds"/arm64/*.o -o "$builds/arm64/bank_tests"
  qemu-aarch64 "$builds/arm64/bank_tests"
}

cortex_inertial() { tests/embedded/run -O2 INERTIAL; }

# The code of the README and the docs, which uses every feature, with the oldest compilers and with nvcc's front end.
pages() {
  mkdir -p "$builds/pages"
  local flags=(-std=c++20 -w -Iinclude -isystem /usr/include/eigen3) code=$builds/pages/page.cpp nvcc
  nvcc=$(PATH=$PATH:/usr/local/cuda/bin command -v nvcc || true)
  [ -n "$nvcc" ] || say "Skipped: nvcc is not installed"
  for page in $(grep -l '^```cpp' README.md docs/*.md); do
    say "$page"
    cmake "-DPAGE=$page" "-DOUTPUT=$code" -P tests/package/extract_code.cmake
    g++-11 "${flags[@]}" -fsyntax-only "$code"
    clang++-14 "${flags[@]}" -fsyntax-only "$code"
    [ -z "$nvcc" ] || "$nvcc" "${flags[@]}" -x cu -cuda "$code" -o "$code.ii"
  done
}

# All examples, optimized as users build them.
examples() { examples/run; }

# The benchmarks must give the same answers as their baselines.
benchmarks() {
  configure benchmark_answers -G Ninja -DKALMAN_BENCHMARKS=ON -DCMAKE_CXX_FLAGS_RELEASE=-DNDEBUG
  cmake --build "$build" --target benchmarks_O2 benchmarks_series benchmarks_assignment benchmarks_scaling
  "$build/tests/benchmarks/benchmarks_O2" --benchmark_repetitions=1
}
