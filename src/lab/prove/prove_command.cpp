#include <fmt/core.h>

#include <fstream>

#include "lab/prove/machine.hpp"
#include "lab/prove/output_file.hpp"
#include "lab/prove/proof_state.hpp"
#include "lab/search/cycle_search.hpp"
#include "text/schedule_text.hpp"

namespace evenkeep::lab {
namespace {

namespace fs = std::filesystem;

/// A certificate on its way to `-o`. A file gets that name only once it is complete.
class Destination {
 public:
  explicit Destination(const std::string& name) : path_(name) {
    if (name == "-") return;
    // A pipe or a device is written as it is.
    if (!fs::exists(path_) || fs::is_regular_file(fs::symlink_status(path_))) {
      partial_ = name + ".partial";
    }
    file_ = OutputFile(partial_.empty() ? path_ : partial_, "wb");
  }
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;
  ~Destination() {
    std::error_code ignored;
    if (!partial_.empty()) fs::remove(partial_, ignored);
  }

  OutputFile& file() { return file_; }

  void copy_from(const fs::path& source) {
    std::ifstream in(source, std::ios::binary);
    std::string buffer(std::size_t{1} << 20, '\0');
    while (in.read(buffer.data(), std::ssize(buffer)).gcount() > 0) {
      file_.write({buffer.data(), static_cast<std::size_t>(in.gcount())});
    }
    if (!in.eof()) throw std::runtime_error("cannot read " + source.string());
  }

  void complete(std::uint64_t witnesses) {
    file_.write(certificate_footer(witnesses));
    file_.flush();
    if (!partial_.empty()) fs::rename(partial_, path_);
  }

 private:
  fs::path path_;
  fs::path partial_;
  OutputFile file_;
};

/// One run of `prove`, as one member sees it.
class Proof {
 public:
  Proof(const ProveOptions& options, const Claim& claim, Communicator& communicator)
      : options_(options),
        claim_(claim),
        communicator_(&communicator),
        machine_(options.resources, communicator) {
    if (!options.state.empty()) state_.emplace(options.state, claim, communicator);
    if (communicator.leads()) destination_ = std::make_unique<Destination>(options.output);
  }

  int run() {
    Prover prover = start();
    const WitnessSink sink{append_witness, [&](std::string_view text) { growing().write(text); }};
    say(fmt::format("memory limit: {} MiB for each process", machine_.memory_limit() >> 20));
    try {
      while (!prover.finished()) {
        if (met_a_schedule(prover)) return 1;
        prover.advance(claim_.rules, sink);
        if (journal_) journal_->sync();
        if (state_) state_->save(prover);
        if (communicator_->leads() && !options_.quiet) machine_.report(prover);
      }
    } catch (const MemoryLimitReached& limit) {
      if (communicator_->leads()) {
        fmt::print(stderr, "not proved: {}; raise --memory or lower --bound\n", limit.what());
      }
      return 1;
    }
    if (!destination_) return 0;
    if (state_) destination_->copy_from(state_->certificate());
    destination_->complete(prover.tally().witnesses);
    say(fmt::format("proved: q_{} > {} ({} witnesses, {} words tested, widest level {}, {:.1f} s)",
                    options_.k, claim_.bound, prover.tally().witnesses, prover.tally().tested,
                    prover.tally().widest, machine_.seconds()));
    return 0;
  }

 private:
  void say(const std::string& line) const {
    if (communicator_->leads() && !options_.quiet) fmt::print(stderr, "{}\n", line);
  }

  OutputFile& growing() { return journal_ ? *journal_ : destination_->file(); }

  Prover start() {
    auto saved = state_ ? state_->load() : std::nullopt;
    if (state_ && communicator_->leads())
      journal_.emplace(state_->certificate(), saved ? "ab" : "wb");
    if (saved) {
      say(fmt::format("resuming after length {}", saved->level.length()));
      return {*communicator_, std::move(saved->level), saved->tally, machine_.memory_limit()};
    }
    if (communicator_->leads()) growing().write(certificate_header(claim_));
    return {*communicator_,
            Level::first(options_.k, {communicator_->rank(), communicator_->size()}), Tally{},
            machine_.memory_limit()};
  }

  /// Above the optimum the graph never empties, so a little of each level goes on its cycles.
  bool met_a_schedule(const Prover& prover) {
    constexpr std::uint64_t most_gathered = 200'000;
    const std::uint64_t words = prover.level().words();
    if (communicator_->size() > 1 && words > most_gathered) return false;
    const std::size_t budget = 50 + words / 2000;
    // A schedule that ties with the bound, up to rounding, ends the attempt too.
    const double ceiling = claim_.rules.bound + 1e-12;
    const auto found = communicator_->size() == 1
                           ? cycle_search_.find(prover.level(), ceiling, budget)
                           : cycle_search_.find(prover.gathered(), ceiling, budget);
    if (found) {
      const Schedule schedule = found->standard_schedule();
      fmt::print(stderr, "not proved: this schedule has efficiency {}, and the bound is {}\n",
                 schedule.efficiency(), claim_.bound);
      fmt::print(options_.output == "-" ? stderr : stdout, "{}", text::schedule_json(schedule));
    }
    return communicator_->sum(found ? 1 : 0) > 0;
  }

  ProveOptions options_;
  Claim claim_;
  Communicator* communicator_;
  Machine machine_;
  CycleSearch cycle_search_;
  std::optional<ProofState> state_;
  /// On the leader alone. With a state folder the certificate grows there, and is copied at the
  /// end.
  std::unique_ptr<Destination> destination_;
  std::optional<OutputFile> journal_;
};

}  // namespace

int run_prove(const ProveOptions& options) {
  const auto begun = options.state.empty() ? std::nullopt : ProofState::format_in(options.state);
  const int format = options.format != 0 ? options.format : begun.value_or(default_format);
  const Claim claim(options.k, options.bound, options.property_4, format);
  const auto communicator = Communicator::join();
  try {
    return Proof(options, claim, *communicator).run();
  } catch (const std::exception& error) {
    if (communicator->size() > 1) {
      fmt::print(stderr, "evenkeep-lab: {}\n", error.what());
      communicator->abandon(dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? 2 : 1);
    }
    throw;
  }
}

}  // namespace evenkeep::lab
