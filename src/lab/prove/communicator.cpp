#include "lab/prove/communicator.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

#ifdef EVENKEEP_HAS_MPI
#include <mpi.h>
#endif

namespace evenkeep::lab {
namespace {

bool started_by_mpi() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

#ifdef EVENKEEP_HAS_MPI
class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm here = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &here);
    MPI_Comm_size(here, &size_here_);
    MPI_Comm_free(&here);
  }
  ~MpiCommunicator() override { MPI_Finalize(); }

  [[nodiscard]] std::size_t rank() const override { return rank_; }
  [[nodiscard]] std::size_t size() const override { return size_; }
  [[nodiscard]] std::size_t size_here() const override { return size_here_; }

  std::vector<Packet> exchange(std::vector<Packet> outgoing) override {
    std::vector<int> sending(size_);
    std::vector<int> receiving(size_);
    for (int peer = 0; peer < size_; ++peer)
      sending[peer] = static_cast<int>(outgoing[peer].size());
    MPI_Alltoall(sending.data(), 1, MPI_INT, receiving.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::vector<Packet> incoming(size_);
    std::vector<MPI_Request> requests;
    for (int peer = 0; peer < size_; ++peer) {
      incoming[peer].resize(receiving[peer]);
      if (receiving[peer] > 0) {
        MPI_Irecv(incoming[peer].data(), receiving[peer], MPI_UINT64_T, peer, 0, MPI_COMM_WORLD,
                  &requests.emplace_back());
      }
      if (sending[peer] > 0) {
        MPI_Isend(outgoing[peer].data(), sending[peer], MPI_UINT64_T, peer, 0, MPI_COMM_WORLD,
                  &requests.emplace_back());
      }
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    return incoming;
  }

  void add(std::span<std::uint64_t> values) override { reduce(values, MPI_SUM); }
  void unite(std::span<std::uint64_t> values) override { reduce(values, MPI_BOR); }
  void abandon(int exit_code) override { MPI_Abort(MPI_COMM_WORLD, exit_code); }

 private:
  /// In pieces, since MPI counts in `int` and copies what it reduces.
  static void reduce(std::span<std::uint64_t> values, MPI_Op operation) {
    constexpr std::size_t piece = 1 << 17;
    for (std::size_t done = 0; done < values.size(); done += piece) {
      MPI_Allreduce(MPI_IN_PLACE, &values[done],
                    static_cast<int>(std::min(piece, values.size() - done)), MPI_UINT64_T,
                    operation, MPI_COMM_WORLD);
    }
  }

  int rank_ = 0;
  int size_ = 1;
  int size_here_ = 1;
};
#endif

}  // namespace

std::unique_ptr<Communicator> Communicator::join() {
  if (!started_by_mpi()) return std::make_unique<Communicator>();
#ifdef EVENKEEP_HAS_MPI
  return std::make_unique<MpiCommunicator>();
#else
  throw std::invalid_argument(
      "started as an MPI job, but built without MPI; install Open MPI and build again");
#endif
}

}  // namespace evenkeep::lab
