#pragma once

/// A whole tracker of boxes: a bank of filters, an assignment in each frame, and rules for births and deaths.

#include <map>

#include "boxes.hpp"

namespace example {

/// The noise of a box's place follows its size, and that of a logarithm is relative already.
inline kalman::StdDev<4, float> noise_for(const Box& box, float place, float size) {
  return kalman::StdDev{place * std::exp(box(2)), place * std::exp(box(3)), size, size};
}

class Tracker {
  using Motion = kalman::ConstantVelocity<4, float>;
  using Detector = kalman::DirectMeasurement<8, 4, float>;

  static constexpr float least_overlap = 0.3F;  ///< of a track with its detection
  static constexpr float least_score = 0.6F;    ///< of a detection that starts a track
  static constexpr float most_doubt = 0.05F;    ///< of a track that is confirmed
  static constexpr int longest_absence = 35;    ///< of a confirmed track, in frames

 public:
  /// Takes in the detections of the next frame, and returns the confirmed tracks that were seen in it or the one
  /// before.
  Frame step(const Frame& detections) {
    std::vector<Motion> motions;
    for (const kalman::Track track : bank_.tracks()) motions.emplace_back(noise_for(box(track), 0.002F, 0.002F));
    bank_.predict(motions, 1);

    const kalman::Assignment pairs = *kalman::assign(costs(detections), 1 - least_overlap);
    std::vector<Detector> detectors;
    std::vector<kalman::Track> matched;
    std::vector<Box> readings;
    for (auto& [track, record] : records_) ++record.misses;
    for (std::size_t j = 0; j < detections.size(); ++j) {
      const auto& [z, score, id] = detections[j];
      const Detector detector{noise_for(z, 0.1F, 0.1F)};
      if (const int row = pairs.row_of_column[j]; row >= 0) {
        detectors.push_back(detector);
        matched.push_back(bank_.tracks()[static_cast<std::size_t>(row)]);
        readings.push_back(z);
        note_hit(matched.back(), score);
      } else if (score >= least_score) {
        const kalman::StdDev rates{0, 0, 0, 0, 5, 5, 0.02, 0.02};
        if (const kalman::Track born = bank_.add(first_estimate(detector, z, rates))) note_hit(born, score);
      }
    }
    bank_.correct(detectors, matched, readings);

    std::erase_if(records_, [&](const auto& entry) {
      return entry.second.misses > (entry.second.id > 0 ? longest_absence : 1) && bank_.remove(entry.first);
    });
    Frame objects;
    for (const auto& [track, record] : records_) {
      if (record.id > 0 && record.misses <= 1) objects.push_back({box(track), 1, record.id});
    }
    return objects;
  }

  /// How many tracks have been confirmed so far.
  [[nodiscard]] int confirmed() const { return confirmed_; }

 private:
  struct Record {
    int id = 0;       ///< given once the track is confirmed
    float doubt = 1;  ///< the chance that all of its detections were false
    int misses = 0;   ///< frames since its last detection
  };

  [[nodiscard]] Box box(kalman::Track track) const { return bank_.estimate(track).state().head<4>(); }

  [[nodiscard]] Eigen::MatrixXf costs(const Frame& detections) const {
    Eigen::MatrixXf table(bank_.size(), detections.size());
    for (int i = 0; const kalman::Track track : bank_.tracks()) {
      const Box expected = box(track);
      for (int j = 0; const Sighting& detection : detections) table(i, j++) = 1 - overlap(expected, detection.box);
      ++i;
    }
    return table;
  }

  void note_hit(kalman::Track track, float score) {
    Record& record = records_[track];
    record.misses = 0;
    if (record.id > 0) return;
    record.doubt *= 1 - score;
    if (record.doubt <= most_doubt) record.id = ++confirmed_;
  }

  kalman::FilterBank<Motion, Detector, kalman::AxesEstimate<8, 4, float>> bank_{Motion{kalman::StdDev{1}},
                                                                                Detector{kalman::StdDev{1}}};
  std::map<kalman::Track, Record> records_;
  int confirmed_ = 0;
};

}  // namespace example
