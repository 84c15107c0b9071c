// Tracks the boxes in a MOTChallenge file of detections, and scores the tracks against a file of truth. Without a file
// it simulates both. The tracker itself is in tracker/tracker.hpp.

#include "tracker/mot.hpp"
#include "tracker/simulation.hpp"

using namespace example;

Scene read_scene(const std::vector<std::string>& paths) {
  if (paths.size() > 2 || paths[0].starts_with('-')) throw std::runtime_error("usage: tracker [DETECTIONS [TRUTH]]");
  for (const std::string& path : paths) {
    for (const char* output : {"tracks.txt", "tracker.csv"}) {
      if (std::error_code ignored; std::filesystem::equivalent(path, output, ignored))
        throw std::runtime_error(path + ": the output would overwrite this file; copy it first");
    }
  }
  Scene scene{read_mot(paths[0], Holds::detections), {}};
  if (paths.size() == 2) {
    scene.truth = read_mot(paths[1], Holds::truth);
    scene.detections.resize(std::max(scene.detections.size(), scene.truth.size()));
    scene.truth.resize(scene.detections.size());
  }
  return scene;
}

/// The RMS distance from a true box's centre, over the boxes that overlap one by at least a half.
double rms_error(const std::vector<Frame>& frames, const std::vector<Frame>& truth) {
  double squares = 0;
  int count = 0;
  for (std::size_t k = 0; k < frames.size(); ++k) {
    for (const Sighting& seen : frames[k]) {
      const auto nearest =
          std::ranges::max_element(truth[k], {}, [&](const Sighting& object) { return overlap(object.box, seen.box); });
      if (nearest == truth[k].end() || overlap(nearest->box, seen.box) < 0.5F) continue;
      squares += static_cast<double>((nearest->box - seen.box).head<2>().squaredNorm());
      ++count;
    }
  }
  return count > 0 ? std::sqrt(squares / count) : std::nan("");
}

void print_accuracy(const Scene& scene, const std::vector<Frame>& tracks) {
  Accuracy accuracy;
  for (std::size_t k = 0; k < tracks.size(); ++k) accuracy.add(scene.truth[k], tracks[k]);
  if (accuracy.boxes == 0) throw std::runtime_error("no box of the truth counts, since all have the score 0");
  std::printf("MOTA %.1f: of %zu true boxes %zu were missed, with %zu false ones and %zu switches of identity\n",
              accuracy.mota(), accuracy.boxes, accuracy.misses, accuracy.false_positives, accuracy.switches);
  if (accuracy.misses == accuracy.boxes) {
    std::puts("No track matches the truth. Is it of this sequence?");
    return;
  }
  std::printf("RMS error of a box's centre: detections %.2f px, tracks %.2f px\n",
              rms_error(scene.detections, scene.truth), rms_error(tracks, scene.truth));
}

void write_plot_data(const Scene& scene, const std::vector<Frame>& tracks, const char* source) {
  std::ofstream csv{"tracker.csv"};
  csv << "source,kind,id,frame,x,y,width\n";
  for (const auto& [kind, frames] :
       {std::pair{"detection", &scene.detections}, {"truth", &scene.truth}, {"track", &tracks}}) {
    for (int k = 0; const Frame& frame : *frames) {
      for (const auto& [box, score, id] : frame)
        csv << source << ',' << kind << ',' << id << ',' << k << ',' << box(0) << ',' << box(1) << ','
            << std::exp(box(2)) << '\n';
      ++k;
    }
  }
}

int main(int argc, char** argv) {
  return run([&] {
    const Scene scene = argc > 1 ? read_scene({argv + 1, argv + argc}) : simulated_scene();
    Tracker tracker;
    std::vector<Frame> tracks;
    tracks.reserve(scene.detections.size());
    for (const Frame& detections : scene.detections) tracks.push_back(tracker.step(detections));

    std::printf("%s gave %d confirmed tracks\n", argc > 1 ? "The detections" : "5 simulated objects",
                tracker.confirmed());
    if (tracker.confirmed() == 0) std::puts("Only a detection with a score of at least 0.6 starts a track.");
    if (!scene.truth.empty()) print_accuracy(scene, tracks);
    write_plot_data(scene, tracks, argc > 1 ? "detected" : "simulated");
    write_mot("tracks.txt", tracks);
    std::printf("Tracks: %s\n", std::filesystem::absolute("tracks.txt").c_str());
  });
}
