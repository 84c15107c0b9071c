#pragma once

#include <opencv2/video/tracking.hpp>

#include "textbook.hpp"

/// `cv::KalmanFilter` on the model of a textbook filter.
template <int N, int M, class Scalar>
class OpenCv {
 public:
  explicit OpenCv(const Textbook<N, M, Scalar>& model) : model_(model), filter_(N, M, 0, type) {
    filter_.transitionMatrix = to_cv(model.A);
    filter_.processNoiseCov = to_cv(model.Q);
    filter_.measurementMatrix = to_cv(model.H);
    filter_.measurementNoiseCov = to_cv(model.R);
    filter_.statePost = to_cv(model.x);
    filter_.errorCovPost = to_cv(model.P);
  }

  /// Copies of a `cv::Mat` share their data, so a copy starts again from the model.
  OpenCv(const OpenCv& other) : OpenCv(other.model_) {}

  void predict() { filter_.predict(); }
  void correct(Eigen::Matrix<Scalar, M, 1> z) { filter_.correct(cv::Mat(M, 1, type, z.data())); }

  [[nodiscard]] auto state() const { return Eigen::Matrix<Scalar, N, 1>(filter_.statePost.ptr<Scalar>()); }
  [[nodiscard]] auto covariance() const { return Eigen::Matrix<Scalar, N, N>(filter_.errorCovPost.ptr<Scalar>()); }

 private:
  static constexpr int type = cv::DataType<Scalar>::type;

  static cv::Mat to_cv(const auto& matrix) {
    cv::Mat_<Scalar> result(static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()));
    for (int i = 0; i < result.rows; ++i) {
      for (int j = 0; j < result.cols; ++j) result(i, j) = matrix(i, j);
    }
    return result;
  }

  Textbook<N, M, Scalar> model_;
  cv::KalmanFilter filter_;
};
