#pragma once

/// The members with which users edit an estimate, and the checks that turn their arguments into an edit. `Types` is an
/// estimate, or the `StateTypes` of one.

#include <kalman/estimates/edits.hpp>

namespace kalman::inline KALMAN_ABI::detail {

inline constexpr Faults faults_of_edit{Status::non_finite_edit, Status::asymmetric_covariance,
                                       Status::indefinite_covariance};

/// The type of a part's values, which lets a braced list stand for one.
template <class Types, class Given>
using PartValue = typename PartTraits<Given, typename Types::Scalar>::Value;

/// The rows of P that a valid part has, in its own order.
template <class Space, std::size_t Count>
std::array<int, Count> rows_in_order(std::array<int, Count> indices) {
  for (int& index : indices) index = row_for<Space>(index);
  // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile the subrange that std::ranges::remove returns.
  std::fill(std::remove(indices.begin(), indices.end(), -1), indices.end(), -1);
  return indices;
}

/// How many rows a noise is for. A unit with a single number serves any count.
template <class Covariance>
consteval int rows_given() {
  if constexpr (Spread<Covariance>) return count_of<Covariance>;
  return rows_of<Covariance>;
}

/// Whether a part of this type can have so many rows. Whether indices hold a quaternion shows only when they are given.
template <class Types, class Given>
consteval bool may_have_rows(int rows) {
  using Traits = PartTraits<Given, typename Types::Scalar>;
  if constexpr (std::is_member_pointer_v<Given>) return rows == rows_in<typename Traits::Value, typename Types::Scalar>;
  return rows <= Traits::count && rows >= Traits::count - std::min(Types::Space::extra, Traits::count / 4);
}

template <class Types, class Given, class Covariance>
consteval bool check_part_noise() {
  if constexpr (check_part<Types, Given>()) {
    KALMAN_REQUIRE((CovarianceLike<Covariance> && (!Number<Covariance> || may_have_rows<Types, Given>(1))),
                   "name the unit of the part's uncertainty: StdDev{...} or Variance{...}")
    KALMAN_REQUIRE(((Spread<Covariance> && rows_given<Covariance>() == 1) ||
                    may_have_rows<Types, Given>(rows_given<Covariance>())),
                   "wrong size: a part's uncertainty is one number, or has one row for each of the part's (three for a "
                   "quaternion)")
    return true;
  }
  return false;
}

template <class Types, class Given, class Value, class Covariance>
consteval bool check_restart() {
  if constexpr (check_part_noise<Types, Given, Covariance>()) {
    KALMAN_REQUIRE((ReadingLike<Value> && Sized<Value, PartTraits<Given, typename Types::Scalar>::count, 1>),
                   "wrong size: set takes a value of the member's type, or a vector with one number for each index")
    KALMAN_REQUIRE((MadeOf<Value, typename Types::Scalar>),
                   "mixed scalar types: the value must have the filter's scalar type")
    return true;
  }
  return false;
}

/// The status of a part together with a noise for it.
template <class T, class Covariance>
Status check_noise_of(const Part& part, const Covariance& noise) {
  constexpr int rows = rows_given<Covariance>();
  if (part.status != Status::ok) return part.status;
  if (rows != std::popcount(part.rows) && !(Spread<Covariance> && rows == 1)) return Status::unequal_lengths;
  if constexpr (Spread<Covariance>) {
    return check_given_noise<T>(noise, faults_of_edit);
  } else {
    return check_given_noise<T>(noise_matrix<rows, T>(noise), faults_of_edit);
  }
}

/// A valid noise as a root, on these rows of P.
template <int N, class T, std::size_t Count, class Covariance>
Root<N, T> root_on(const std::array<int, Count>& rows, const Covariance& noise) {
  const auto row = [&](int k) { return rows[static_cast<std::size_t>(k)]; };
  Root<N, T> whole;
  if constexpr (Spread<Covariance>) {
    for (int k = 0; k < std::min(int{Count}, N) && row(k) >= 0; ++k) {
      whole.columns[k][row(k)] = 1;
      whole.weights[k] = level_of<T>(noise, k);
    }
  } else {
    constexpr int size = rows_of<Covariance>;
    const PivotedRoot<size, T> own{lower_triangle<size, T>(noise_matrix<size, T>(noise))};
    for (int k = 0; k < own.rank; ++k) {
      for (int i = 0; i < size; ++i) whole.columns[k][row(i)] = own.columns[k][i];
      whole.weights[k] = own.weights[k];
    }
  }
  return whole;
}

template <class Types>
using RestartFor = Restart<Types::size, Types::stored, typename Types::Scalar>;
template <class Types>
using LimitFor = Limit<Types::size, typename Types::Scalar>;
template <class Types>
using InflationFor = Inflation<typename Types::Scalar>;
template <class Types>
using TransformationFor = Transformation<Types::size, typename Types::Scalar>;

template <class Types, class Given, class Value, class Covariance>
RestartFor<Types> restart_from(const Given& given, const Value& value, const Covariance& noise) {
  using T = typename Types::Scalar;
  using Space = typename Types::Space;
  RestartFor<Types> edit{Status::ok};
  if constexpr (check_restart<Types, Given, Value, Covariance>()) {
    edit.part = part_from<Types>(given);
    edit.status = check_noise_of<T>(edit.part, noise);
    if (edit.status != Status::ok) return edit;

    const auto numbers = to_column<T>(value);
    edit.x = Space::only(0, edit.x);
    for (int k = 0; const int index : indices_of(given)) edit.x[index] = numbers[k++];
    if (!is_finite(edit.x)) {
      edit.status = Status::non_finite_edit;
    } else if (!Space::contains(edit.x)) {
      edit.status = Status::non_unit_quaternion;
    }
    for_bits(edit.part.rows, [&](int i) { edit.rescaling.scales[i] = 0; });
    edit.rescaling.noise = root_on<Types::size, T>(rows_in_order<Space>(indices_of(given)), noise);
  }
  return edit;
}

template <class Types, class Given, class Unit>
LimitFor<Types> limit_from(const Given& given, const Unit& largest) {
  using T = typename Types::Scalar;
  static_assert(Spread<Unit>, "kalman: limit takes the largest spread as StdDev{...} or Variance{...}");
  LimitFor<Types> edit{Status::ok};
  if constexpr (Spread<Unit>) {
    if constexpr (check_part_noise<Types, Given, Unit>()) {
      const Part part = part_from<Types>(given);
      // A limit of infinity or of the largest number is none, and passes the checks.
      const auto is_none = []<class Value>(Value value) {
        return !is_nan(value) && value > 0 && (!is_finite(value) || value == std::numeric_limits<Value>::max());
      };
      Unit finite = largest;
      for (auto& value : finite.value) value = is_none(value) ? 1 : value;
      edit = {check_noise_of<T>(part, finite), part.rows};
      if (edit.status != Status::ok) return edit;
      for (int k = 0; const int row : rows_in_order<typename Types::Space>(indices_of(given))) {
        if (row < 0) break;
        edit.variances[row] = level_of<T>(finite, k);
        if (is_none(largest.value(std::min(k++, count_of<Unit> - 1)))) edit.rows &= ~one_bit(row);
      }
    }
  }
  return edit;
}

template <class Types>
InflationFor<Types> inflation_from(Number auto given) {
  const auto factor = static_cast<typename Types::Scalar>(given);
  return {is_finite(factor) && factor >= 1 ? Status::ok : Status::invalid_factor, factor};
}

template <class Types>
TransformationFor<Types> transformation_from(const auto& matrix, const auto& offset) {
  using T = typename Types::Scalar;
  constexpr int N = Types::size;
  static_assert(Types::Space::extra == 0,
                "kalman: transform is for a plain vector state, since W x makes no sense for a quaternion; use set, or "
                "predict with a process that changes the frame");
  TransformationFor<Types> edit{Status::ok, {}, {}};
  if constexpr (Types::Space::extra == 0) {
    edit.W = matrix_argument<N, N, T>(matrix);
    edit.t = to_column<T>(matrix_argument<N, 1, T>(offset));
    if (!all_finite<T>(edit.W) || !is_finite(edit.t)) edit.status = Status::non_finite_edit;
  }
  return edit;
}

/// The four edits, with which a user changes an estimate by hand. The `Derived` class carries them out.
///
/// A part of the state is a member of a named state, as in `&Car<double>::heading`, or a `std::array` of indices into x
/// that holds all or none of a quaternion. An edit that fails changes nothing.
template <class Derived, class Types>
class Editable {
 public:
  /// Starts a part of the state again from a value, with no covariances to the rest.
  /// @param part A member, as in `&Car<double>::heading`, or a `std::array` of indices into x.
  /// @param value The part's new value.
  /// @param P Its uncertainty, as a `StdDev`, a `Variance` or a matrix. A quaternion has three rows, in radians.
  /// @return It fails for a bad index, half a quaternion, a number that is not finite, or a P that is no covariance.
  template <class Given = BracedIndices, class Value = PartValue<Types, Given>, class Covariance>
  Outcome set(const Given& part, const Value& value, const Covariance& P) {
    return apply_edit(derived(), restart_from<Types>(part, value, P));
  }

  /// Scales down each standard deviation of a part that has grown too large. It keeps x and all correlations.
  /// @param part A member, or a `std::array` of indices into x.
  /// @param largest A `StdDev` or a `Variance`, with one number or one for each row. Infinity, or the largest
  ///   finite number, is no limit.
  /// @return It fails for a bad index, a negative or NaN limit, or a part that is not yet determined.
  template <class Given = BracedIndices, class Unit>
  Outcome limit(const Given& part, const Unit& largest) {
    return apply_edit(derived(), limit_from<Types>(part, largest));
  }

  /// Multiplies P by a factor, so that the filter trusts its past less.
  /// @param factor A finite number of at least 1. Anything else gives `Status::invalid_factor`.
  template <Number Factor>
  Outcome inflate(Factor factor) {
    return apply_edit(derived(), inflation_from<Types>(factor));
  }

  /// Sets x to W x + t and P to W P Wᵀ, as for a change of frame or of units. The state may hold no quaternion.
  /// @param W An N×N matrix, which may be singular.
  /// @param t The offset, in the new units.
  /// @return It fails with `Status::non_finite_edit` for NaN, infinity or overflow. An `AxesEstimate` also refuses a W
  ///   that couples its axes, and an `InformationEstimate` a singular W.
  template <MatrixLike Map, MatrixLike Offset = Vector<Types::size, typename Types::Scalar>>
  Outcome transform(const Map& W, const Offset& t = Offset::Zero()) {
    return apply_edit(derived(), transformation_from<Types>(W, t));
  }

 private:
  Derived& derived() { return static_cast<Derived&>(*this); }
};

}  // namespace kalman::inline KALMAN_ABI::detail
