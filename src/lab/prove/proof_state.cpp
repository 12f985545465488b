// The folder holds `state.json`, the certificate so far, and a file of records from each member.
// Those are written first, and replacing `state.json` is what makes a level count.

#include "lab/prove/proof_state.hpp"

#include <fmt/core.h>
#include <sys/file.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "lab/prove/output_file.hpp"

namespace evenkeep::lab {
namespace {

namespace fs = std::filesystem;

constexpr int format_version = 1;

/// The same whichever way the words are dealt out.
std::uint64_t checksum(const Level& level, Communicator& communicator) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < level.held(); ++i) {
    std::uint64_t hash = level.deal().global(i);
    for (const std::uint64_t cell : level.record(i)) {
      hash = (hash ^ (hash >> 31) ^ cell) * 0x9e3779b97f4a7c15;
    }
    sum += hash;
  }
  return communicator.sum(sum);
}

}  // namespace

std::optional<int> ProofState::format_in(const fs::path& folder) {
  // `load` says what is wrong with a damaged file.
  const auto state = nlohmann::json::parse(std::ifstream(folder / "state.json"), nullptr, false);
  if (!state.contains("claim") || !state["claim"].is_string()) return std::nullopt;
  return state["claim"].get<std::string>().starts_with("evenkeep-certificate 1\n") ? 1 : 2;
}

ProofState::ProofState(fs::path folder, const Claim& claim, Communicator& communicator)
    : folder_(std::move(folder)),
      header_(certificate_header(claim)),
      k_(claim.rules.k),
      communicator_(&communicator),
      lock_(nullptr, std::fclose) {
  if (communicator.leads()) {
    fs::create_directories(folder_);
    if (!fs::exists(folder_ / "lock") && !fs::is_empty(folder_)) {
      throw damaged("it holds files of something else");
    }
    lock_.reset(std::fopen((folder_ / "lock").c_str(), "a"));
    if (lock_ && ::flock(::fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw damaged("another proof is running in it");
    }
  }
  communicator.sum(0);
}

fs::path ProofState::share_path(int length, std::size_t rank) const {
  return folder_ / fmt::format("words-{}-{}", length, rank);
}

std::invalid_argument ProofState::damaged(std::string_view cause) const {
  return std::invalid_argument(
      fmt::format("--state '{}': {}; name another folder", folder_.string(), cause));
}

void ProofState::read_shares(Level& level, std::size_t writers) const {
  const std::size_t record_bytes = level.stride() * sizeof(std::uint64_t);
  const Deal written{0, writers};
  for (std::size_t first = 0; first < level.held(); first += Deal::block) {
    const std::uint64_t word = level.deal().global(first);
    const fs::path path = share_path(level.length(), written.owner(word));
    std::ifstream file(path, std::ios::binary);
    file.seekg(static_cast<std::streamoff>(written.local(word) * record_bytes));
    const std::size_t count = std::min(Deal::block, level.held() - first);
    file.read(reinterpret_cast<char*>(level.record(first).data()),
              static_cast<std::streamsize>(count * record_bytes));
    if (!file) throw damaged(path.filename().string() + " is missing or cut short");
  }
}

std::optional<ProofState::Saved> ProofState::load() try {
  if (!fs::exists(folder_ / "state.json")) return std::nullopt;
  const auto state = nlohmann::json::parse(std::ifstream(folder_ / "state.json"));
  if (state.at("format_version") != format_version) {
    throw damaged("a newer evenkeep-lab wrote it");
  }
  if (state.at("claim") != header_)
    throw damaged("it belongs to another k, bound, format or assumptions");
  if (state.at("members") < 1 || state.at("length") < 1) throw damaged("state.json is damaged");
  Saved saved{Level(k_, state.at("length"), state.at("words"),
                    {communicator_->rank(), communicator_->size()}),
              {state.at("tested"), state.at("witnesses"), state.at("widest")}};
  read_shares(saved.level, state.at("members"));
  if (checksum(saved.level, *communicator_) != state.at("checksum"))
    throw damaged("its words are damaged");
  if (communicator_->leads()) {
    const std::uintmax_t bytes = state.at("certificate_bytes");
    if (!fs::exists(certificate()) || fs::file_size(certificate()) < bytes) {
      throw damaged("its certificate is cut short");
    }
    fs::resize_file(certificate(), bytes);
  }
  return saved;
} catch (const nlohmann::json::exception& error) {
  throw damaged(fmt::format("state.json is damaged ({})", error.what()));
}

void ProofState::save(const Prover& prover) {
  const Level& level = prover.level();
  OutputFile share(share_path(level.length(), communicator_->rank()), "wb");
  share.write({reinterpret_cast<const char*>(level.cells().data()), level.cells().size_bytes()});
  share.sync();
  const std::uint64_t sum = checksum(level, *communicator_);  // Also waits for every member's file.
  if (communicator_->leads()) {
    const nlohmann::json state{
        {"format_version", format_version}, {"claim", header_},
        {"length", level.length()},         {"words", level.words()},
        {"members", communicator_->size()}, {"checksum", sum},
        {"tested", prover.tally().tested},  {"witnesses", prover.tally().witnesses},
        {"widest", prover.tally().widest},  {"certificate_bytes", fs::file_size(certificate())}};
    OutputFile file(folder_ / "state.new", "wb");
    file.write(state.dump(1));
    file.sync();
    fs::rename(folder_ / "state.new", folder_ / "state.json");
    const std::string current = fmt::format("words-{}-", level.length());
    for (const auto& entry : fs::directory_iterator(folder_)) {
      const std::string name = entry.path().filename();
      if (name.starts_with("words-") && !name.starts_with(current)) fs::remove(entry.path());
    }
  }
  communicator_->sum(0);
}

}  // namespace evenkeep::lab
