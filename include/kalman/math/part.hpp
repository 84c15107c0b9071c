#pragma once

/// A part of a state is a member of a named state, as in `&Car<double>::heading`, or a `std::array` of indices into x.

#include <initializer_list>
#include <kalman/core/indices.hpp>
#include <kalman/math/space.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Where a part lies. It is empty unless its status is ok.
struct Part {
  Bits numbers = 0;  ///< of x
  Bits rows = 0;     ///< of P
  Status status = Status::ok;

  friend Part operator|(const Part& a, const Part& b) {
    return {a.numbers | b.numbers, a.rows | b.rows, a.status != Status::ok ? a.status : b.status};
  }
};

/// What a bare list such as {0, 1} is taken for. It has no size at compile time, so `check_part` refuses it.
using BracedIndices = std::initializer_list<int>;

/// What the type of a part tells of it. `Value` is the type of its values, and `count` is how many numbers they hold.
template <class Given, class T>
struct PartTraits {
  using Value = std::initializer_list<double>;
};

template <std::integral Index, std::size_t Count, class T>
struct PartTraits<std::array<Index, Count>, T> {
  static constexpr int count = Count;
  using Value = Vector<count, T>;
};

template <class Member, class State, class T>
  requires(numbers_in<Member, T> > 0)
struct PartTraits<Member State::*, T> {
  static constexpr int count = numbers_in<Member, T>;
  using Value = Member;
  using Owner = State;
};

/// `Types` is an estimate, or the `StateTypes` of one.
template <class Types, class Given>
consteval bool check_part() {
  using Traits = PartTraits<Given, typename Types::Scalar>;
  KALMAN_REQUIRE(
      requires { Traits::count; },
      "a part of the state is a member, as in &Car<double>::heading, or indices, as in std::array{0, 1}")
  KALMAN_REQUIRE((!std::is_member_pointer_v<Given> ||
                  requires { requires std::same_as<typename Traits::Owner, typename Types::State>; }),
                 "this is no member of the filter's named state; for a plain vector, give indices: std::array{0, 1}")
  return true;
}

/// The indices into x, in the part's own order.
template <std::integral Index, std::size_t Count>
std::array<int, Count> indices_of(const std::array<Index, Count>& part) {
  std::array<int, Count> indices{};
  // A negative index becomes a large one, and none wraps around into the range.
  for (std::size_t k = 0; k < Count; ++k)
    indices[k] = static_cast<int>(std::min<std::uint64_t>(static_cast<std::uint64_t>(part[k]), max_size));
  return indices;
}

template <class Member, class State>
auto indices_of(Member State::*member) {
  std::array<int, std::size_t{numbers_in<Member, ScalarOf<State>>}> indices{};
  int index = member == nullptr ? max_size : place_of(member).first;
  for (int& each : indices) each = index++;
  return indices;
}

/// The row of P that belongs to number i of x. The w of a quaternion has none, and gets −1.
template <class Space>
constexpr int row_for(int i) {
  const int first = Space::quaternion_around(i);
  if (first < 0) return Space::row(i);
  return i < first + 3 ? Space::row(first) + i - first : -1;
}

/// Checks a part that a user gives, and finds where it lies.
template <class Types, class Given>
Part part_from([[maybe_unused]] const Given& given) {
  using Space = typename Types::Space;
  if constexpr (std::same_as<Given, Part>) {
    return given;
  } else if constexpr (!check_part<Types, Given>()) {
    return {};
  } else {
    const Result<Bits> numbers = distinct_indices(indices_of(given), Types::stored);
    if (!numbers) return {.status = numbers.status()};
    Part part{.numbers = *numbers};
    for (const int index : indices_of(given)) {
      const int first = Space::quaternion_around(index);
      if (first >= 0 && (part.numbers >> first) % 16 != 15) return {.status = Status::split_quaternion};
      if (const int row = row_for<Space>(index); row >= 0) part.rows |= one_bit(row);
    }
    return part;
  }
}

/// x with the numbers of a part taken from `other`.
template <int Stored, class T>
Column<Stored, T> with_part_of(const Column<Stored, T>& other, const Part& part, Column<Stored, T> x) {
  for_bits(part.numbers, [&](int i) { x[i] = other[i]; });
  return x;
}

}  // namespace kalman::inline KALMAN_ABI::detail
