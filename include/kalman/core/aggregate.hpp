#pragma once

/// Finds the members of a plain struct, by counting its initializers and then binding that many names to it.

#include <concepts>
#include <kalman/core/compiler.hpp>
#include <type_traits>
#include <utility>

namespace kalman::inline KALMAN_ABI::detail {

inline constexpr int max_members = 16;

/// Stands for the initializer of any member.
struct AnyMember {
  template <class Member>
  operator Member() const;
};

/// Stands for the initializer of a base class alone.
template <class Struct>
struct AnyBase {
  template <class Base>
    requires(std::is_base_of_v<Base, Struct> && !std::same_as<Base, Struct>)
  operator Base() const;
};

/// How many initializers the struct takes. It stops counting at one more than `max_members`.
template <class Struct, class... Members>
consteval int count_members() {
  if constexpr (sizeof...(Members) <= max_members && requires { Struct{Members{}..., AnyMember{}}; }) {
    return count_members<Struct, Members..., AnyMember>();
  } else {
    return sizeof...(Members);
  }
}

template <int>
using AnyMemberAt = AnyMember;

/// Whether a member is a C array. Each of its elements takes an initializer, unless one pair of braces stands for all.
template <class Struct, int Place = 0>
consteval bool has_array_member() {
  constexpr int after = count_members<Struct>() - Place - 1;
  if constexpr (after < 0) {
    return false;
  } else {
    return
        []<int... Before, int... After>(std::integer_sequence<int, Before...>, std::integer_sequence<int, After...>) {
          return !requires { Struct{AnyMemberAt<Before>{}..., {}, AnyMemberAt<After>{}...}; };
        }(std::make_integer_sequence<int, Place>{}, std::make_integer_sequence<int, after>{}) ||
        has_array_member<Struct, Place + 1>();
  }
}

template <class Struct>
concept HasBaseClass = requires { Struct{AnyBase<Struct>{}}; };

/// Returns `function(members...)`.
template <class Struct>
KALMAN_INLINE constexpr auto apply_to_members(const auto& function, Struct& object) {
  constexpr int count = count_members<std::remove_const_t<Struct>>();
#define KALMAN_MEMBERS(size, ...)  \
  if constexpr (count == (size)) { \
    auto& [__VA_ARGS__] = object;  \
    return function(__VA_ARGS__);  \
  }
  KALMAN_MEMBERS(1, a)
  KALMAN_MEMBERS(2, a, b)
  KALMAN_MEMBERS(3, a, b, c)
  KALMAN_MEMBERS(4, a, b, c, d)
  KALMAN_MEMBERS(5, a, b, c, d, e)
  KALMAN_MEMBERS(6, a, b, c, d, e, f)
  KALMAN_MEMBERS(7, a, b, c, d, e, f, g)
  KALMAN_MEMBERS(8, a, b, c, d, e, f, g, h)
  KALMAN_MEMBERS(9, a, b, c, d, e, f, g, h, i)
  KALMAN_MEMBERS(10, a, b, c, d, e, f, g, h, i, j)
  KALMAN_MEMBERS(11, a, b, c, d, e, f, g, h, i, j, k)
  KALMAN_MEMBERS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  KALMAN_MEMBERS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  KALMAN_MEMBERS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  KALMAN_MEMBERS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  KALMAN_MEMBERS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
#undef KALMAN_MEMBERS
}

}  // namespace kalman::inline KALMAN_ABI::detail
