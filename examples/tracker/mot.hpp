#pragma once

/// The files and the score of the MOTChallenge benchmarks. A row holds a frame, an identity, the left, top, width and
/// height of a box in pixels, and a score.

#include <map>

#include "../support/table.hpp"
#include "boxes.hpp"

namespace example {

inline constexpr int max_frames = 1'000'000;
inline constexpr std::size_t max_boxes_in_frame = 2000;

enum class Holds : std::uint8_t { detections, truth };

/// The boxes of each frame, by its number. A frame with no row is empty.
inline std::vector<Frame> read_mot(const std::string& path, Holds holds) {
  const Table table{path};
  std::vector<Frame> frames;
  bool has_odd_score = false;
  for (const Row& row : table.rows()) {
    if (&row == table.rows().data() && lower_case(row.fields[0]).find("frame") != std::string::npos) continue;
    const auto number = [&](std::size_t column, double least, double most, const std::string& meaning) {
      const double value = table.number(row, column);
      if (value < least || value > most || (column < 2 && value != std::round(value)))
        table.fail(row, "field " + std::to_string(column + 1) + " must be " + meaning);
      return value;
    };
    const auto frame = static_cast<std::size_t>(number(0, 0, max_frames, "a frame's number, from 0 to 1000000"));
    const auto id =
        static_cast<int>(holds == Holds::truth ? number(1, 0, 1e9, "an identity from 0 up; is this the truth?") : 0);
    const double width = number(4, 1e-6, 1e6, "a width above 0, in pixels");
    const double height = number(5, 1e-6, 1e6, "a height above 0, in pixels");
    const Eigen::Vector4d box{number(2, -1e6, 1e6, "the left edge, in pixels") + width / 2,
                              number(3, -1e6, 1e6, "the top edge, in pixels") + height / 2, std::log(width),
                              std::log(height)};
    const double score = row.fields.size() > 6 ? table.number(row, 6) : 1;
    has_odd_score |= score < 0 || score > 1;

    frames.resize(std::max(frames.size(), frame + 1));
    // In the truth, a score of 0 marks a box that does not count.
    if (holds == Holds::truth && score == 0) continue;
    if (holds == Holds::truth && std::ranges::count(frames[frame], id, &Sighting::id) > 0)
      table.fail(row, "this frame has the identity " + std::to_string(id) + " twice");
    if (frames[frame].size() == max_boxes_in_frame) table.fail(row, "this frame has more than the limit of 2000 boxes");
    frames[frame].push_back({box.cast<float>(), static_cast<float>(score), id});
  }
  if (has_odd_score && holds == Holds::detections) {
    std::fprintf(stderr, "note: %s: not all scores lie from 0 to 1, so they are ignored\n", path.c_str());
    for (Frame& frame : frames) {
      for (Sighting& detection : frame) detection.score = unknown_score;
    }
  }
  return frames;
}

inline void write_mot(const std::string& path, const std::vector<Frame>& frames) {
  std::ofstream file{path};
  for (int number = 0; const Frame& frame : frames) {
    for (const auto& [box, score, id] : frame) {
      const Eigen::Array2f size = box.tail<2>().array().exp();
      file << number << ',' << id << ',' << box(0) - size(0) / 2 << ',' << box(1) - size(1) / 2 << ',' << size(0) << ','
           << size(1) << ",1,-1,-1,-1\n";
    }
    ++number;
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

/// The CLEAR MOT counts of Bernardin and Stiefelhagen. A track finds a true box if they overlap by at least a half.
class Accuracy {
 public:
  std::size_t boxes = 0;  ///< true ones
  std::size_t misses = 0;
  std::size_t false_positives = 0;
  std::size_t switches = 0;

  void add(const Frame& truth, const Frame& tracks) {
    // An object stays with its last track while that still finds it, which a large bonus sees to.
    const auto bonus = static_cast<double>(2 * truth.size() + 2);
    Eigen::MatrixXd costs(truth.size(), tracks.size());
    for (int i = 0; const Sighting& object : truth) {
      for (int j = 0; const Sighting& track : tracks) {
        const auto shared = static_cast<double>(overlap(object.box, track.box));
        const bool is_kept = last_track_.contains(object.id) && last_track_[object.id] == track.id;
        costs(i, j++) =
            shared < 0.5 ? std::numeric_limits<double>::infinity() : -shared - (is_kept ? bonus * bonus : 0);
      }
      ++i;
    }
    const kalman::Assignment pairs = *kalman::assign(costs, bonus);
    boxes += truth.size();
    misses += static_cast<std::size_t>(std::ranges::count(pairs.column_of_row, -1));
    false_positives += static_cast<std::size_t>(std::ranges::count(pairs.row_of_column, -1));
    for (std::size_t i = 0; i < truth.size(); ++i) {
      if (pairs.column_of_row[i] < 0) continue;
      const int id = tracks[static_cast<std::size_t>(pairs.column_of_row[i])].id;
      int& last = last_track_.try_emplace(truth[i].id, id).first->second;
      switches += std::exchange(last, id) != id;
    }
  }

  /// In per cent.
  [[nodiscard]] double mota() const {
    return 100 - 100 * static_cast<double>(misses + false_positives + switches) / static_cast<double>(boxes);
  }

 private:
  std::map<int, int> last_track_;  ///< by object
};

}  // namespace example
