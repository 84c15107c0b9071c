// Fits a model to one column of a CSV file, smooths it, fills its gaps, forecasts it and checks the fit.
// Without a file it runs on the real Nile and Mauna Loa CO₂ records.

#include <chrono>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>

#include "support/record.hpp"

using namespace kalman;

constexpr const char* usage = R"(usage: series FILE COLUMN [--trend] [--period STEPS] [--ahead STEPS]
The rows must be evenly spaced, with an empty cell or NA for a gap. The limits are 200,000 rows and 50 MB.
  --trend         the level has a slope
  --period STEPS  it has a slope, and a smooth season (two harmonics) of at least 4 steps, such as 12 for months
  --ahead STEPS   how far to forecast; a tenth of the record by default)";

struct Settings {
  bool trend = false;
  double period = 0;
  int ahead = -1;
};

/// `make` builds the filter from the variances that `names` names. The first is the reading's.
template <int K>
void analyse(const example::Record& record, const Settings& settings,
             const std::array<const char*, std::size_t{K}>& names, const Vector<K>& shares, const auto& make,
             std::ofstream& csv) {
  const auto check = [&](auto result) {
    if (!result) throw std::runtime_error(record.name + ": " + result.message());
    return *std::move(result);
  };
  const auto began = std::chrono::steady_clock::now();
  const FitOptions<K> options{.progress = [&](int iteration, double score) {
    if (std::chrono::steady_clock::now() - began > std::chrono::seconds{1})
      std::fprintf(stderr, "  iteration %d: log-likelihood %.3f\n", iteration, score);
  }};
  const Fit best = check(fit(make, shares * record.mean_squared_step, record.values, options));
  std::printf("%s: %zu rows, %zu of them gaps; log-likelihood %.3f%s\n", record.name.c_str(), record.values.size(),
              record.gaps, best.log_likelihood, best.converged ? "" : " (the fit did NOT converge)");
  for (int i = 0; const char* name : names) {
    std::printf("  variance of the %-8s %-10.6g", name, best.parameters(i));
    best.on_bound[static_cast<std::size_t>(i)] ? std::printf(" on its bound\n")
                                               : std::printf(" standard error %.2g\n", best.standard_errors(i));
    ++i;
  }

  const auto filter = make(best.parameters);
  std::fputs(check(diagnose(filter, record.values)).summary.c_str(), stdout);

  const auto write = [&](std::size_t k, const char* kind, double estimate, double variance) {
    csv << example::as_text_field(record.name) << ',' << kind << ',' << record.time(k) << ',';
    if (k < record.values.size() && !std::isnan(record.values[k])) csv << record.values[k];
    csv << ',' << estimate << ',' << variance << '\n';
  };
  // The signal is H x. A state that H leaves out may be undetermined, and so NaN.
  const auto read = filter.sensor().observation().transpose().array().eval();
  for (std::size_t k = 0; const auto& estimate : check(smooth(filter, record.values))) {
    write(k, std::isnan(record.values[k]) ? "filled" : "smoothed", (read != 0).select(estimate.state(), 0).sum(),
          ((read.matrix() * read.matrix().transpose()).array() != 0).select(estimate.covariance(), 0).sum());
    ++k;
  }

  const int ahead = settings.ahead >= 0 ? settings.ahead : static_cast<int>(record.values.size() + 9) / 10;
  const auto future = check(forecast(check(run_filter(filter, record.values)), ahead));
  for (std::size_t k = record.values.size(); const auto& step : future)
    write(k++, "forecast", step.reading.state()(0), step.reading.covariance()(0));
  if (future.empty()) return;
  const Interval range = *confidence_interval(future.back().reading, 0.95);
  std::printf("The reading %d steps ahead: %.6g, with 95 %% from %.6g to %.6g\n\n", ahead,
              future.back().reading.state()(0), range.low, range.high);
}

void analyse(const example::Record& record, const Settings& settings, std::ofstream& csv) {
  const auto filter = []<class Process>(const Process& process, double R) {
    return KalmanFilter{process, SumMeasurement{process, Variance{R}},
                        DiffuseEstimate<decltype(process.loading())::ColsAtCompileTime>{}};
  };
  if (settings.period > 0) {
    analyse<4>(
        record, settings, {"reading", "level", "slope", "season"}, {0.3, 0.1, 1e-4, 1e-3},
        [&](const Vector<4>& v) {
          return filter(join(LocalTrend{Variance{v(1), v(2)}}, Seasonal<2>{settings.period, Variance{v(3)}}), v(0));
        },
        csv);
  } else if (settings.trend) {
    analyse<3>(
        record, settings, {"reading", "level", "slope"}, {0.3, 0.1, 1e-4},
        [&](const Vector<3>& v) {
          return filter(LocalTrend{Variance{v(1), v(2)}}, v(0));
        },
        csv);
  } else {
    analyse<2>(
        record, settings, {"reading", "level"}, {0.3, 0.1},
        [&](const Vector<2>& v) { return filter(LocalLevel{Variance{v(1)}}, v(0)); }, csv);
  }
}

Settings parse(const std::vector<std::string>& words) {
  if (words.size() < 2) throw std::runtime_error(std::string{"give a file and a column\n"} + usage);
  Settings settings;
  for (std::size_t k = 2; k < words.size(); ++k) {
    const std::string& option = words[k];
    const auto number = [&](double least, double most) {
      const auto value = ++k < words.size() ? example::parse_number(words[k], '.') : std::nullopt;
      if (value && *value >= least && *value <= most) return *value;
      throw std::runtime_error(option + " needs a number from " + std::to_string(std::lround(least)) + " to " +
                               std::to_string(std::lround(most)));
    };
    if (option == "--trend") {
      settings.trend = true;
    } else if (option == "--period") {
      settings.period = number(4, example::max_rows);
    } else if (option == "--ahead") {
      settings.ahead = static_cast<int>(number(0, example::max_rows));
    } else {
      throw std::runtime_error("there is no option '" + option + "'\n" + usage);
    }
  }
  return settings;
}

int main(int argc, char** argv) {
  return example::run([&] {
    std::vector<std::pair<example::Record, Settings>> jobs;
    if (argc > 1) {
      const Settings settings = parse({argv + 1, argv + argc});
      jobs.emplace_back(example::Record{argv[1], argv[2]}, settings);
      if (std::error_code ignored; std::filesystem::equivalent(argv[1], "series.csv", ignored))
        throw std::runtime_error("the output would overwrite this file; copy it first");
    } else {
      jobs.emplace_back(example::Record{EXAMPLE_DATA "/nile.csv", "volume"}, Settings{});
      jobs.emplace_back(example::Record{EXAMPLE_DATA "/co2.csv", "co2"}, Settings{.period = 365.25 / 7});
    }
    std::ofstream csv{"series.csv"};
    csv.precision(15);
    csv << "column,kind,time,reading,estimate,variance\n";
    for (const auto& [record, settings] : jobs) analyse(record, settings, csv);
    if (!csv.flush()) throw std::runtime_error("cannot write series.csv");
    std::printf("Results: %s\n", std::filesystem::absolute("series.csv").c_str());
  });
}
