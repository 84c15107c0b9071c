#pragma once

/// A state may be the user's own struct, and a reading may be a quaternion. The steps see only the flat list of their
/// numbers. This file goes from one to the other.

#include <array>
#include <kalman/core/aggregate.hpp>
#include <kalman/linalg/column.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// A struct that is a template on its scalar alone.
template <class Struct>
struct TemplateOf {};

template <template <class> class Struct, class T>
struct TemplateOf<Struct<T>> {
  using Scalar = T;
  template <class Other>
  using On = Struct<Other>;
};

}  // namespace detail

/// A plain struct that is a template on its scalar. As a state, its members are numbers, vectors and quaternions.
template <class T>
concept NamedState = std::is_aggregate_v<T> && !MatrixLike<T> && requires { typename detail::TemplateOf<T>::Scalar; };

/// An `Eigen::Quaternion`, or a map of one.
template <class T>
concept QuaternionLike = requires(const T& q) {
  typename T::Scalar;
  q.vec();
  q.coeffs();
};

/// What a filter takes for a reading: a number, a vector or a quaternion.
template <class T>
concept ReadingLike = MatrixLike<T> || QuaternionLike<std::remove_cvref_t<T>>;

namespace detail {

/// What can stand for a state.
template <class T>
concept StateLike = MatrixLike<T> || NamedState<T>;

template <QuaternionLike Q>
struct Shape<Q> {
  static constexpr int rows = 4;
  static constexpr int cols = 1;
  using Scalar = typename Q::Scalar;
};

/// How many numbers a member of a named state holds, or 0 if it is of no supported type.
template <class Member, class T>
inline constexpr int numbers_in = std::same_as<Member, T>                      ? 1
                                  : std::same_as<Member, Eigen::Quaternion<T>> ? 4
                                                                               : 0;
template <class T, int K, int Options>
inline constexpr int numbers_in<Eigen::Matrix<T, K, 1, Options>, T> = std::max(K, 0);

/// How many rows of P it takes.
template <class Member, class T>
inline constexpr int rows_in = numbers_in<Member, T> - int{QuaternionLike<Member>};

/// Where a member of a named state lies.
struct MemberPlace {
  int first;      ///< in x
  int numbers;    ///< in x
  int first_row;  ///< in P
  int rows;       ///< in P
};

template <class T, class... Members>
struct MemberTypes {
  static constexpr bool supported = ((numbers_in<Members, T> > 0) && ...);
  static constexpr int numbers = (0 + ... + numbers_in<Members, T>);
  static constexpr auto places = [] {
    std::array<MemberPlace, sizeof...(Members)> all{{{0, numbers_in<Members, T>, 0, rows_in<Members, T>}...}};
    for (std::size_t k = 1; k < all.size(); ++k) {
      all[k].first = all[k - 1].first + all[k - 1].numbers;
      all[k].first_row = all[k - 1].first_row + all[k - 1].rows;
    }
    return all;
  }();
};

template <class T>
struct ListMemberTypes {
  template <class... Members>
  MemberTypes<T, Members...> operator()(Members&... /*members*/) const {
    return {};
  }
};

template <class State, class T = typename TemplateOf<State>::Scalar>
using FoundMembers = decltype(apply_to_members(ListMemberTypes<T>{}, std::declval<State&>()));

template <class State>
consteval bool check_named_state() {
  KALMAN_REQUIRE(NamedState<State>,
                 "a named state is a plain struct that is a template on its scalar alone, as in template <class T> "
                 "struct Car { Vector<2, T> place; T heading; };")
  KALMAN_REQUIRE(!HasBaseClass<State>, "a named state has no base class; declare all of its members in it")
  KALMAN_REQUIRE(count_members<State>() >= 1 && count_members<State>() <= max_members,
                 "a named state has 1 to 16 members; gather numbers in a Vector<K, T>")
  KALMAN_REQUIRE(!has_array_member<State>(),
                 "each member of a named state must be a T, a Vector<K, T> or an Eigen::Quaternion<T>, and no array")
  KALMAN_REQUIRE(FoundMembers<State>::supported,
                 "each member of a named state must be a T, a Vector<K, T> or an Eigen::Quaternion<T>, where T is the "
                 "struct's template parameter")
  KALMAN_REQUIRE(FoundMembers<State>::numbers <= max_size, "too large: a named state holds at most 64 numbers")
  return true;
}

/// A faulty state counts as a single number, so that its one error stands alone.
template <class State>
auto checked_members() {
  if constexpr (check_named_state<State>()) {
    return FoundMembers<State>{};
  } else {
    return MemberTypes<double, double>{};
  }
}

template <class State>
using MembersOf = decltype(checked_members<State>());

template <NamedState State>
struct Shape<State> {
  static constexpr int rows = MembersOf<State>::numbers;
  static constexpr int cols = 1;
  using Scalar = typename TemplateOf<State>::Scalar;
};

/// Room for a state that is never made. It serves to compare the addresses of members, also while compiling.
template <class State>
union Unmade {
  char nothing;
  State state;

  constexpr Unmade() : nothing(0) {}
};
template <class State>
inline const Unmade<State> unmade;

/// The place of the member that a pointer such as `&Car<double>::heading` names.
template <class State, class Member>
constexpr MemberPlace place_of(Member State::*member) {
  const auto find = [&](const auto&... members) {
    const void* const wanted = &(unmade<State>.state.*member);
    const std::array<const void*, sizeof...(members)> addresses{&members...};
    return static_cast<std::size_t>(std::find(addresses.begin(), addresses.end(), wanted) - addresses.begin());
  };
  return MembersOf<State>::places[apply_to_members(find, unmade<State>.state)];
}

/// The block of P that belongs to a member.
template <class State, class Member>
using BlockFor = Matrix<rows_in<Member, ScalarOf<State>>, rows_in<Member, ScalarOf<State>>, ScalarOf<State>>;

template <class State, class Member>
BlockFor<State, Member> block_of(const auto& P, Member State::*member) {
  constexpr int rows = rows_in<Member, ScalarOf<State>>;
  const int first = place_of(member).first_row;
  return P.template block<rows, rows>(first, first);
}

/// Number i of a member.
template <class Member>
KALMAN_INLINE auto& number_in(Member& member, [[maybe_unused]] int i) {
  if constexpr (QuaternionLike<Member>) {
    return member.coeffs().coeffRef(i);
  } else if constexpr (requires { member.coeffRef(i); }) {
    return member.coeffRef(i);
  } else {
    return member;
  }
}

/// Runs `body(number, i)` for each number of a named state, where i is its place in x.
template <class State>
KALMAN_INLINE void for_numbers_in(State& state, const auto& body) {
  int first = 0;
  const auto take = [&]<class Member>(Member& member) KALMAN_LAMBDA {
    constexpr int count = numbers_in<std::remove_const_t<Member>, ScalarOf<State>>;
    loop<count>(0, count, [&](int i) KALMAN_LAMBDA { body(number_in(member, i), first + i); });
    first += count;
  };
  apply_to_members([&](auto&... members) KALMAN_LAMBDA { (take(members), ...); }, state);
}

template <class T, NamedState State>
KALMAN_INLINE Column<rows_of<State>, T> to_column(const State& state) {
  Column<rows_of<State>, T> x;
  for_numbers_in(state, [&](const T& number, int i) KALMAN_LAMBDA { x[i] = number; });
  return x;
}

template <class T, QuaternionLike Q>
KALMAN_INLINE Column<4, T> to_column(const Q& q) {
  return to_column<T>(q.coeffs());
}

/// A vector, a quaternion or a named state, from its numbers.
template <class Value, int Stored, class T>
KALMAN_INLINE Value from_column(const Column<Stored, T>& x) {
  if constexpr (NamedState<Value>) {
    Value state;
    for_numbers_in(state, [&](T& number, int i) KALMAN_LAMBDA { number = x[i]; });
    return state;
  } else {
    return Value{to_vector(x)};
  }
}

template <class State, class T>
struct Rebound {
  using Type = Vector<rows_of<State>, T>;
};
template <NamedState State, class T>
struct Rebound<State, T> {
  using Type = typename TemplateOf<State>::template On<T>;
};

/// The same state, named or not, made of another scalar.
template <class State, class T>
using WithScalar = typename Rebound<State, T>::Type;

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
