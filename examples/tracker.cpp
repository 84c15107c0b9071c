// Tracks simulated boxes that appear, cross, shrink and vanish, through missed detections and clutter.

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <map>
#include <random>

using namespace kalman;

/// (x, y, log width, log height). As a logarithm, a size stays positive however long it shrinks unseen.
using Box = Vector<4, float>;
using Motion = ConstantVelocity<4, float>;
using Detector = DirectMeasurement<8, 4, float>;

/// The noise of a box's place follows its size, and that of a logarithm is relative already.
StdDev<4, float> noise_for(const Box& box, float place, float size) {
  return StdDev{place * std::exp(box(2)), place * std::exp(box(3)), size, size};
}

class Tracker {
 public:
  struct Record {
    int id = 0;  ///< given once the track is confirmed
    int hits = 1;
    int misses = 0;
  };

  FilterBank<Motion, Detector, AxesEstimate<8, 4, float>> bank{Motion{StdDev{1}}, Detector{StdDev{1}}};
  std::map<Track, Record> records;
  int confirmed = 0;

  [[nodiscard]] Box box(Track track) const { return bank.estimate(track).state().head<4>(); }

  void step(const std::vector<Box>& detections) {
    std::vector<Motion> motions;
    for (const Track track : bank.tracks()) motions.emplace_back(noise_for(box(track), 0.002F, 0.0005F));
    bank.predict(motions, 1);

    const std::vector<bool> used = assign(detections);
    for (std::size_t j = 0; j < detections.size(); ++j) {
      if (used[j]) continue;
      const Box& z = detections[j];
      const StdDev rates{0, 0, 0, 0, 5, 5, 0.02, 0.02};
      if (const Track track = bank.add(first_estimate(Detector{noise_for(z, 0.05F, 0.05F)}, z, rates)))
        records[track] = {};
    }
    std::erase_if(records, [&](const auto& entry) {
      return entry.second.misses > (entry.second.id > 0 ? 35 : 1) && bank.remove(entry.first);
    });
  }

 private:
  /// Pairs tracks with detections inside their gates, confirmed tracks first and then the closest. It corrects them,
  /// and returns which detections it used.
  std::vector<bool> assign(const std::vector<Box>& detections) {
    static const auto gate = static_cast<float>(*chi_square_quantile(0.9999, 4));
    std::vector<Detector> detectors;
    for (const Track track : bank.tracks()) detectors.emplace_back(noise_for(box(track), 0.05F, 0.05F));
    Eigen::MatrixXf nis(bank.size(), detections.size());
    bank.nis_matrix(detectors, detections, nis);

    std::vector<std::tuple<bool, float, std::size_t, std::size_t>> pairs;
    for (unsigned i = 0; i < bank.size(); ++i) {
      Record& record = records[bank.tracks()[i]];
      ++record.misses;
      for (unsigned j = 0; j < detections.size(); ++j) {
        if (nis(i, j) < gate) pairs.emplace_back(record.id == 0, nis(i, j), i, j);
      }
    }
    std::ranges::sort(pairs);

    std::vector<bool> used(detections.size());
    std::vector<Detector> sensors;
    std::vector<Track> matched;
    std::vector<Box> readings;
    for (const auto& [tentative, distance, i, j] : pairs) {
      Record& record = records[bank.tracks()[i]];
      if (used[j] || record.misses == 0) continue;
      used[j] = true;
      record.misses = 0;
      if (++record.hits == 4) record.id = ++confirmed;
      sensors.push_back(detectors[i]);
      matched.push_back(bank.tracks()[i]);
      readings.push_back(detections[j]);
    }
    if (const BankStep step = bank.correct(sensors, matched, readings); !step) std::puts(step.message());
    return used;
  }
};

struct Object {
  int first, last;  // frames
  Box start, rate;

  [[nodiscard]] Box at(int frame) const { return start + rate * static_cast<float>(frame - first); }
};

int main() {
  // The first two cross. The third shrinks, and is hidden in frames 100 to 129.
  const std::vector<Object> objects{{0, 200, {50, 100, 3.7F, 4.1F}, {4.5F, 2, 0, 0}},
                                    {0, 200, {50, 500, 3.4F, 3.9F}, {4.5F, -2, 0.001F, 0.001F}},
                                    {20, 190, {900, 560, 4.8F, 4.6F}, {-4, 0.3F, -0.015F, -0.015F}},
                                    {40, 130, {500, 20, 3.5F, 3.5F}, {3, 1, 0, 0}},
                                    {90, 200, {100, 320, 3.9F, 3.2F}, {1, -2.5F, 0, 0}}};
  std::mt19937 random{6};
  std::normal_distribution<float> normal;
  std::uniform_real_distribution<float> uniform;
  std::ofstream csv{"tracker.csv"};
  csv << "kind,id,frame,x,y,width,error\n";
  const auto write = [&](const char* kind, int id, int frame, const Box& box, float error = 0) {
    csv << kind << ',' << id << ',' << frame << ',' << box(0) << ',' << box(1) << ',' << std::exp(box(2)) << ','
        << error << '\n';
  };

  Tracker tracker;
  std::vector<float> detection_errors;
  std::vector<float> track_errors;
  for (int frame = 0; frame < 200; ++frame) {
    std::vector<Box> truths;
    std::vector<Box> detections;
    for (int id = 0; const Object& object : objects) {
      ++id;
      if (frame < object.first || frame >= object.last) continue;
      const Box truth = truths.emplace_back(object.at(frame));
      write("truth", id, frame, truth);
      if (uniform(random) < 0.15F || (id == 3 && frame >= 100 && frame < 130)) continue;
      const Box error =
          noise_for(truth, 0.05F, 0.05F).value.unaryExpr([&](float sigma) { return sigma * normal(random); });
      detections.emplace_back(truth + error);
      detection_errors.push_back(error.head<2>().norm());
    }
    for (int k = 0; k < 2; ++k) {
      const Box clutter{1000 * uniform(random), 650 * uniform(random), 3 + uniform(random), 3 + uniform(random)};
      detections.push_back(clutter);
    }
    for (const Box& z : detections) write("detection", 0, frame, z);

    tracker.step(detections);
    for (const auto& [track, record] : tracker.records) {
      if (record.id == 0) continue;
      float error = 1e9;
      for (const Box& truth : truths) error = std::min(error, (truth - tracker.box(track)).head<2>().norm());
      write(record.misses == 0 ? "seen" : "unseen", record.id, frame, tracker.box(track), error);
      if (record.misses == 0) track_errors.push_back(error);
    }
  }

  const auto rms = [](const std::vector<float>& errors) {
    return static_cast<double>(Eigen::Map<const Eigen::VectorXf>{errors.data(), std::ssize(errors)}.norm()) /
           std::sqrt(errors.size());
  };
  std::printf("%zu simulated objects gave %d confirmed tracks\n", objects.size(), tracker.confirmed);
  std::printf("RMS error of a box's centre: detections %.2f px, tracks %.2f px\n", rms(detection_errors),
              rms(track_errors));
}
