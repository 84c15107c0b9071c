// Runs the subject on a Cortex-M4F with no operating system. It prints one line: the steps that failed, the
// instructions per step, the bytes of stack of a step and of the start, and the bits of the results.
#include <bit>
#include <cstdint>
#include <initializer_list>

#include "subject.hpp"

namespace {

// NOLINTBEGIN(performance-no-int-to-ptr)
volatile std::uint32_t& word_at(std::uintptr_t address) { return *reinterpret_cast<volatile std::uint32_t*>(address); }
// NOLINTEND(performance-no-int-to-ptr)

void semihost(int operation, std::uintptr_t argument) {
  asm volatile("mov r0, %0\n mov r1, %1\n bkpt 0xAB" : : "r"(operation), "r"(argument) : "r0", "r1", "memory");
}

void print(std::uint32_t number) {
  char text[12] = "           ";
  for (int i = 10; i == 10 || number != 0; --i, number /= 10) text[i] = static_cast<char>('0' + number % 10);
  semihost(4, reinterpret_cast<std::uintptr_t>(text));
}

[[noreturn]] void finish(bool well) {
  semihost(0x18, well ? 0x20026 : 0x20023);
  __builtin_unreachable();
}

/// The bytes of stack that a job writes to.
[[gnu::noinline]] std::uint32_t stack_of(void (*job)()) {
  constexpr std::uint32_t paint = 0xA5C3F00D;
  std::uintptr_t top = 0;
  asm volatile("mov %0, sp" : "=r"(top));
  std::uintptr_t low = top - 32768;
  for (std::uintptr_t address = low; address < top; address += 4) word_at(address) = paint;
  job();
  while (low < top && word_at(low) == paint) low += 4;
  return static_cast<std::uint32_t>(top - low);
}

std::uint32_t failures = 0;
std::uint32_t ticks = 0;

void run() {
  // With -icount shift=0 an instruction takes 1 ns, and SysTick counts down at 25 MHz.
  word_at(0xE000E014) = 0xFFFFFF;
  word_at(0xE000E010) = 5;
  while (word_at(0xE000E018) == 0) {
  }
  const std::uint32_t before = word_at(0xE000E018);
  for (int k = 0; k < steps; ++k) failures += take_step(k) ? 0U : 1U;
  ticks = before - word_at(0xE000E018);
}

[[gnu::noinline]] void measure() {
  const std::uint32_t start_stack = stack_of(start);
  const std::uint32_t step_stack = stack_of(run);
  float numbers[8] = {};
  report(numbers);
  for (const std::uint32_t value : {failures, ticks * 40 / steps, step_stack, start_stack}) print(value);
  for (const float number : numbers) print(std::bit_cast<std::uint32_t>(number));
}

}  // namespace

extern "C" [[noreturn]] void reset() {
  word_at(0xE000ED88) = 0xFU << 20U;  // turns on the floating-point unit
  asm volatile("dsb\n isb");
  measure();
  finish(true);
}

extern "C" [[noreturn]] void fault() { finish(false); }

[[gnu::used, gnu::section(".vectors")]] void (*const vectors[])() = {reset, fault, fault};
