// Fits a model to one column of a CSV file, smooths it, fills its gaps, forecasts it and checks the fit.
// Without a file it runs on the real Nile and Mauna Loa CO₂ records.

#include <chrono>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <span>

#include "series/season.hpp"
#include "support/record.hpp"

using namespace kalman;

constexpr const char* usage =
    R"(usage: series FILE COLUMN [--trend] [--period STEPS] [--harmonics N] [--ahead STEPS] [--missing VALUE]
COLUMN is a name in the header, or a number from 1. A column of dates, or else the first, decides the steps. An empty cell, NA
or a row left out is a gap. The limits are 200,000 rows and 50 MB.
  --trend          the level has a slope
  --period STEPS   it has a slope, and a season of at least 4 steps, such as 12 for months
  --harmonics N    the season is a sum of 1 to 26 waves; by default 2 or all, whichever predicts better
  --ahead STEPS    how far to forecast; a tenth of the record by default
  --missing VALUE  this number marks a gap, as -999 may; give it again for another)";

struct Settings {
  bool trend = false;
  double period = 0;
  int harmonics = 0;
  int ahead = -1;
  std::vector<double> missing{};
};

/// A season may have this many waves, or the fewer ones in a long record, where more would take gigabytes to smooth.
constexpr int most_waves = 26;
constexpr int fewer_waves = 6;
constexpr std::size_t long_record = 20'000;

auto checked(const example::Record& record, auto result) {
  if (!result) throw std::runtime_error(record.name + ": " + result.message());
  return *std::move(result);
}

template <int K, class Filter>
struct Model {
  Fit<K> best;
  Filter filter;
  std::string season{};  ///< a line on its waves, if it has any
};

/// Fits K variances: the reading's, and then those from which `parts` builds the process. The guess is in `shares` of
/// the record's mean squared step.
template <int K>
auto fit_model(const example::Record& record, const Vector<K>& shares, const auto& parts) {
  // The waves that a season does not use are known to be 0, and nothing is known of the other states.
  const auto start = stationary_estimate(parts(shares));
  const auto make = [&](const Vector<K>& v) {
    // Joined parts would put their matrices together in every step, which is slow where they are large.
    const auto process = parts(v);
    return KalmanFilter{LinearProcess{process.transition(), process.noise()}, SumMeasurement{process, Variance{v(0)}},
                        start};
  };
  const auto began = std::chrono::steady_clock::now();
  const FitOptions<K> options{.progress = [&](int iteration, double score) {
    if (std::chrono::steady_clock::now() - began > std::chrono::seconds{1})
      std::fprintf(stderr, "  iteration %d: log-likelihood %.3f\n", iteration, score);
  }};
  const Fit best = checked(record, fit(make, shares * record.mean_squared_step, record.values, options));
  return Model<K, decltype(make(shares))>{best, make(best.parameters)};
}

template <int Capacity>
auto fit_seasonal(const example::Record& record, double period, int waves) {
  auto model = fit_model<4>(record, {0.3, 0.1, 1e-4, 1e-3}, [&](const Vector<4>& v) {
    return join(LocalTrend{Variance{v(1), v(2)}}, example::Season<Capacity>{period, waves, v(3)});
  });
  model.season = "The season is a sum of " + std::to_string(waves) + " harmonics.\n";
  return model;
}

/// Prints a model and its forecast, and writes its estimates.
template <int K, class Filter>
void report(const example::Record& record, const Settings& settings, const Model<K, Filter>& model,
            std::ofstream& csv) {
  const auto check = [&](auto result) { return checked(record, std::move(result)); };
  const Fit<K>& best = model.best;
  const Filter& filter = model.filter;
  constexpr std::array names{"reading", "level", "slope", "season"};
  std::printf("%s: %zu rows, %zu of them gaps; log-likelihood %.3f%s\n", record.name.c_str(), record.values.size(),
              record.gaps, best.log_likelihood, best.converged ? "" : " (the fit did NOT converge)");
  for (int i = 0; const char* name : std::span{names}.first(K)) {
    std::printf("  variance of the %-8s %-10.6g", name, best.parameters(i));
    best.on_bound[static_cast<std::size_t>(i)] ? std::printf(" on its bound\n")
                                               : std::printf(" standard error %.2g\n", best.standard_errors(i));
    ++i;
  }
  std::fputs(model.season.c_str(), stdout);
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

/// Whether one filter predicts the record better than a simpler one. Only the readings count that come after both have
/// determined their states.
bool predicts_better(const auto& filter, const auto& simpler, std::span<const double> values) {
  std::size_t count = 0;
  for (auto running = filter; count < values.size() && !running.estimate().determined(); ++count)
    running = *run_filter(running, values.subspan(count, 1));
  const auto score = [&](const auto& each) {
    return *log_likelihood(each, values) - *log_likelihood(each, values.first(count));
  };
  return score(filter) > score(simpler);
}

/// Whether what a filter fails to predict comes back a period later.
bool misses_a_season(const auto& filter, const example::Record& record, double period) {
  std::vector<double> errors;
  for (const auto& [estimate, step] : checked(record, filter_series(filter, record.values)))
    errors.push_back(std::copysign(std::sqrt(step.nis()), step.innovation()(0)));
  const double squares = std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0);
  constexpr double least_correlation = 0.15;
  return std::inner_product(errors.begin() + std::min(std::lround(period), long{std::ssize(errors)}), errors.end(),
                            errors.begin(), 0.0) > least_correlation * squares;
}

/// A smooth season has few states to learn, and only a sum of all harmonics can follow a sharp one.
void analyse_season(const example::Record& record, const Settings& settings, std::ofstream& csv) {
  const int waves = settings.harmonics > 0 ? settings.harmonics : static_cast<int>(settings.period / 2);
  const int limit = record.values.size() > long_record ? fewer_waves : most_waves;
  if (settings.harmonics > limit) throw std::runtime_error("beyond 20,000 rows, --harmonics is at most 6");
  const bool has_enough =
      settings.harmonics > 0 || std::cmp_greater(record.values.size() - record.gaps, 2 * waves + 10);

  const auto plain = fit_seasonal<2>(record, settings.period, std::min(waves, 2));
  const auto choose = [&](const auto& sharp) {
    const bool is_sharp = settings.harmonics > 0 || predicts_better(sharp.filter, plain.filter, record.values);
    is_sharp ? report(record, settings, sharp, csv) : report(record, settings, plain, csv);
  };
  // Many waves take long to fit, so they are tried only on evidence.
  const bool is_wanted = waves > 2 && (waves <= fewer_waves || settings.harmonics > 0 ||
                                       misses_a_season(plain.filter, record, settings.period));
  if (!is_wanted || waves > limit || !has_enough) {
    if (is_wanted) std::fputs("note: this record or period does not allow all harmonics; try --harmonics N\n", stderr);
    report(record, settings, plain, csv);
  } else if (waves <= fewer_waves) {
    choose(fit_seasonal<fewer_waves>(record, settings.period, waves));
  } else {
    choose(fit_seasonal<most_waves>(record, settings.period, waves));
  }
}

void analyse(const example::Record& record, const Settings& settings, std::ofstream& csv) {
  if (settings.period > 0) {
    analyse_season(record, settings, csv);
  } else if (settings.trend) {
    const auto trend = [](const Vector<3>& v) { return LocalTrend{Variance{v(1), v(2)}}; };
    report(record, settings, fit_model<3>(record, {0.3, 0.1, 1e-4}, trend), csv);
  } else {
    const auto level = [](const Vector<2>& v) { return LocalLevel{Variance{v(1)}}; };
    report(record, settings, fit_model<2>(record, {0.3, 0.1}, level), csv);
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
    } else if (option == "--harmonics") {
      settings.harmonics = static_cast<int>(number(1, most_waves));
    } else if (option == "--missing") {
      const auto value = ++k < words.size() ? example::parse_number(words[k], '.') : std::nullopt;
      if (!value) throw std::runtime_error("--missing needs a number");
      settings.missing.push_back(*value);
    } else if (option == "--ahead") {
      settings.ahead = static_cast<int>(number(0, example::max_rows));
    } else {
      throw std::runtime_error("there is no option '" + option + "'\n" + usage);
    }
  }
  if (2 * settings.harmonics > settings.period)
    throw std::runtime_error("--harmonics needs a --period of at least twice as many steps");
  return settings;
}

int main(int argc, char** argv) {
  return example::run([&] {
    std::vector<std::pair<example::Record, Settings>> jobs;
    if (argc > 1) {
      const Settings settings = parse({argv + 1, argv + argc});
      jobs.emplace_back(example::Record{argv[1], argv[2], settings.missing}, settings);
      if (std::error_code ignored; std::filesystem::equivalent(argv[1], "series.csv", ignored))
        throw std::runtime_error("the output would overwrite this file; copy it first");
    } else {
      jobs.emplace_back(example::Record{EXAMPLE_DATA "/nile.csv", "volume"}, Settings{});
      jobs.emplace_back(example::Record{EXAMPLE_DATA "/co2.csv", "co2"},
                        Settings{.period = 365.25 / 7, .harmonics = 2});
    }
    std::ofstream csv{"series.csv"};
    csv.precision(15);
    csv << "column,kind,time,reading,estimate,variance\n";
    for (const auto& [record, settings] : jobs) analyse(record, settings, csv);
    if (!csv.flush()) throw std::runtime_error("cannot write series.csv");
    std::printf("Results: %s\n", std::filesystem::absolute("series.csv").c_str());
  });
}
