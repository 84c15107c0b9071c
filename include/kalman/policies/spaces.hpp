#pragma once

/// The spaces that policies work in: which of their components wrap or form quaternions, and whether they take the
/// state as a vector or as the user's own struct.

#include <kalman/math/space.hpp>
#include <kalman/policies/concepts.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// An index out of range is masked here, and reported by the policy's checks.
consteval Bits index_set(const auto& indices) {
  Bits set = 0;
  for (const auto index : indices) set |= one_bit(static_cast<int>(index) & 63);
  return set;
}

template <class Policy>
consteval Bits angles_of() {
  if constexpr (HasAngles<Policy>) return index_set(Policy::angles);
  return 0;
}

template <class Policy>
consteval Bits quaternions_of() {
  if constexpr (HasQuaternions<Policy>) return index_set(Policy::quaternions);
  return 0;
}

/// The space of a process's states or of a sensor's readings, from the lists that it declares.
template <class Policy>
using SpaceOf = Space<angles_of<Policy>(), quaternions_of<Policy>()>;

template <class State>
concept ListsAngleMembers = requires {
  requires std::is_member_object_pointer_v<typename decltype(State::angles)::value_type>;
  requires std::is_pointer_v<decltype(&State::angles)>;
};

template <class State>
consteval Bits angles_in() {
  Bits set = 0;
  if constexpr (ListsAngleMembers<State>) {
    for (const auto member : State::angles) set |= first_bits(place_of(member).numbers) << place_of(member).first;
  }
  return set;
}

template <class State>
consteval Bits quaternions_in() {
  Bits starts = 0;
  for (const MemberPlace place : MembersOf<State>::places)
    starts |= place.numbers > place.rows ? one_bit(place.first) : 0;
  return starts;
}

/// Whether a named state has a static list under a name like `angles` that the library would pass over. A member of
/// the state itself, which is not static, may have such a name.
#define KALMAN_LISTS(member) \
  requires { requires std::is_pointer_v<decltype(&State::member)> && requires { State::member[0]; }; }
template <class State>
concept MisdeclaresAngles = !ListsAngleMembers<State> && (KALMAN_LISTS(angles) || KALMAN_LISTS(angle) ||
                                                          KALMAN_LISTS(Angles) || KALMAN_LISTS(Angle));
#undef KALMAN_LISTS

template <class State>
consteval bool check_angle_members() {
  KALMAN_REQUIRE(!MisdeclaresAngles<State>,
                 "a named state lists its angles as members: static constexpr std::array angles{&Car::heading};")
  KALMAN_REQUIRE((angles_in<State>() & quaternions_in<State>()) == 0,
                 "a quaternion does not wrap; leave it out of the named state's angles")
  return true;
}

/// The space of a named state, and otherwise the `Fallback`.
template <class State, class Fallback = Space<>>
struct SpaceFor {
  using Type = Fallback;
};
template <NamedState State, class Fallback>
struct SpaceFor<State, Fallback> {
  static_assert(check_angle_members<State>());
  using Type = Space<angles_in<State>(), quaternions_in<State>(), State>;
};

/// The types of a state with N rows in P. An estimate has the same members.
template <int N, class T, class SpaceType = Space<>>
struct StateTypes {
  using Space = SpaceType;
  using Scalar = T;
  static constexpr int size = N;
  static constexpr int stored = N + Space::extra;
  using StateVector = Vector<stored, T>;
  using State = typename Space::template Point<N, T>;
};

template <class Process, class State>
concept PropagatesNamed = NamedState<State> && NonlinearProcess<Process> && Present<typename CallOf<Process, State>::F>;
template <class Sensor, class State>
concept MeasuresNamed = NamedState<State> && NonlinearSensor<Sensor> && Present<result::measure<Sensor, State>>;

/// What a policy gets for x: the named state if it takes that, and otherwise the vector.
template <class Process, class Belief>
using ProcessArgument = std::conditional_t<PropagatesNamed<Process, typename Belief::State>, typename Belief::State,
                                           typename Belief::StateVector>;
template <class Sensor, class Belief>
using SensorArgument = std::conditional_t<MeasuresNamed<Sensor, typename Belief::State>, typename Belief::State,
                                          typename Belief::StateVector>;

/// Where quaternions begin in the readings that a sensor gives for the state X.
template <class Sensor, class X>
inline constexpr Bits reading_quaternions = QuaternionLike<SensorResult<Sensor, X>> ? 1 : quaternions_of<Sensor>();

/// M, in which a quaternion counts three. It is 1 for a malformed sensor, which lets the checks that follow speak
/// first.
template <class Sensor, class X = Absent>
inline constexpr int reading_size =
    std::max(rows_of<SensorResult<Sensor, X>> - std::popcount(reading_quaternions<Sensor, X>), 1);

template <class Sensor, class Belief>
inline constexpr int size_of_reading = reading_size<Sensor, SensorArgument<Sensor, Belief>>;

/// The angles of a sensor: its own, and those of the state that its pattern shows it to read directly.
template <class Sensor, class Belief>
consteval Bits angles_read() {
  Bits angles = angles_of<Sensor>();
  if constexpr (Belief::Space::angles != 0 && !NonlinearSensor<Sensor>) {
    constexpr int M = reading_size<Sensor>;
    const Pattern<M, Belief::stored> H = observation_pattern_of<Sensor, M, Belief::stored>();
    for (int i = 0; i < M; ++i) {
      if (std::has_single_bit(H.nonzeros_[i]) && (H.ones_[i] & Belief::Space::angles) != 0) angles |= one_bit(i);
    }
  }
  return angles;
}

template <class Sensor, class Belief, class X = SensorArgument<Sensor, Belief>>
using ReadingSpace = Space<
    angles_read<Sensor, Belief>(), reading_quaternions<Sensor, X>,
    std::conditional_t<QuaternionLike<SensorResult<Sensor, X>>, Eigen::Quaternion<typename Belief::Scalar>, void>>;

/// The type of a sensor's readings: a vector or a quaternion.
template <class Sensor, class Belief>
using ReadingOf =
    typename ReadingSpace<Sensor, Belief>::template Point<size_of_reading<Sensor, Belief>, typename Belief::Scalar>;

}  // namespace detail

/// Says which states of a process are angles and quaternions, from its lists `angles` and `quaternions`. Give it to an
/// estimate, as in `Estimate{x, P, StateSpace<Process>{}}`.
template <class Process>
using StateSpace = detail::SpaceOf<Process>;

}  // namespace kalman::inline KALMAN_ABI
