#pragma once

#include <filesystem>
#include <optional>

#include "lab/prove/certificate.hpp"
#include "lab/prove/prover.hpp"

namespace evenkeep::lab {

/// A proof's last finished level, in a folder that all members can reach. The folder is valid
/// after a kill at any moment, and a communicator of another size can take it over.
class ProofState {
 public:
  struct Saved {
    Level level;
    Tally tally;
  };

  /// The format of the certificate that is growing in `folder`, if there is one.
  static std::optional<int> format_in(const std::filesystem::path& folder);

  /// Creates the folder and locks it. Throws if another proof is running in it.
  ProofState(std::filesystem::path folder, const Claim& claim, Communicator& communicator);

  /// Nothing if no level was finished yet. Cuts the certificate back to that level's end. Throws
  /// `std::invalid_argument` if the folder is damaged or belongs to another claim.
  std::optional<Saved> load();
  /// The certificate must be on the disk already.
  void save(const Prover& prover);
  /// Where the certificate grows.
  [[nodiscard]] std::filesystem::path certificate() const { return folder_ / "certificate"; }

 private:
  [[nodiscard]] std::filesystem::path share_path(int length, std::size_t rank) const;
  [[nodiscard]] std::invalid_argument damaged(std::string_view cause) const;
  void read_shares(Level& level, std::size_t writers) const;

  std::filesystem::path folder_;
  std::string header_;
  int k_;
  Communicator* communicator_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock_;
};

}  // namespace evenkeep::lab
