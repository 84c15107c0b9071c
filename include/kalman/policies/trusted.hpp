#pragma once

/// Models of the policies that a filter has validated once, and that cannot change.

#include <kalman/policies/prepared.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A model whose matrices are known to be valid, so that a step need not check them.
template <class Model>
struct Trusted : Model {
  static constexpr bool is_trusted = true;
};

/// The same, with what `adopt` has prepared of its matrices.
template <class Model>
struct Prepared : Trusted<Model> {
  KALMAN_INLINE auto matrix() const {
    return as<decltype(Model::matrix())>(Preparer::prepared(this->policy)->matrix,
                                         [&]() KALMAN_LAMBDA -> decltype(auto) { return this->call_matrix(); });
  }
  KALMAN_INLINE auto noise() const {
    return as<decltype(Model::noise())>(Preparer::prepared(this->policy)->noise,
                                        [&]() KALMAN_LAMBDA -> decltype(auto) { return this->policy.noise(); });
  }

 private:
  /// A large matrix has no padded copy, and is read from the policy's own.
  template <class Like>
  KALMAN_INLINE static auto as(const auto& prepared, [[maybe_unused]] const auto& own) {
    const auto values = [&]() KALMAN_LAMBDA -> const auto& {
      if constexpr (requires { prepared.values.padded; }) {
        return prepared.values;
      } else {
        return own();
      }
    };
    using Plain = Patterned<Like::rows, Like::cols, Like::pattern, decltype(values())>;
    if constexpr (KnowsNonzeros<Like>) {
      return Searched<Plain, typename Model::Scalar, const Nonzeros<Like::rows>&>{{values()}, prepared.nonzeros};
    } else {
      return Plain{values()};
    }
  }
};

/// The model of a policy, which is taken on trust if `adopt` has `Validated` it and it cannot have changed since.
template <bool Validated, class Model>
KALMAN_INLINE decltype(auto) trusted(const Model& model) {
  if constexpr (!Validated || !std::is_reference_v<decltype(Model::policy)> || !stays_valid<typename Model::Policy>) {
    return model;
  } else if constexpr (Preparable<typename Model::Policy>) {
    return Prepared<Model>{{model}};
  } else {
    return Trusted<Model>{model};
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
