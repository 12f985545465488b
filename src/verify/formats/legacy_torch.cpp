// torch.save before version 1.6: five pickles, and then each storage as a count and its elements.
//
// The fourth pickle refers to a storage as ('storage', class, key, device, count, view).

#include <map>

#include "text/ascii.hpp"
#include "verify/pickle_reader.hpp"

namespace evenkeep::prune::verify {
namespace {

/// 0 unless it is a class of storage.
std::uint64_t torch_element_bytes(std::string_view global) {
  constexpr std::string_view ending = "Storage\n";
  if (!global.starts_with("torch") || !global.ends_with(ending)) return 0;
  global.remove_suffix(ending.size());
  const std::string_view type = global.substr(global.rfind('\n') + 1);
  if (text::is_one_of(type, "Byte Char Bool Untyped QInt8 QUInt8")) return 1;
  if (text::is_one_of(type, "Half BFloat16 Short")) return 2;
  if (text::is_one_of(type, "Float Int QInt32")) return 4;
  if (text::is_one_of(type, "Double Long ComplexFloat")) return 8;
  if (type == "ComplexDouble") return 16;
  unknown("it has a kind of storage that is not known");
}

Opcode read_torch_opcode(Cursor& cursor) {
  Opcode opcode = read_opcode(cursor);
  if (opcode.kind == Opcode::Kind::invalid)
    damaged("byte " + std::to_string(cursor.at - 1) + " is no opcode");
  return opcode;
}

/// The bytes of each storage that the pickle at the cursor refers to, by key.
std::map<std::string, std::uint64_t> torch_storages(Cursor& cursor) {
  using Kind = Opcode::Kind;
  constexpr std::size_t most = 100'000;
  std::map<std::string, std::uint64_t> storages;
  std::map<std::uint64_t, std::uint64_t> classes;  // From a place in the memo to an element's size.
  std::uint64_t element = 0;
  std::string key;
  bool is_after_class = false;
  for (Opcode opcode; (opcode = read_torch_opcode(cursor)).kind != Kind::stop;) {
    if (opcode.kind == Kind::put && is_after_class) classes[opcode.number] = element;
    std::uint64_t named = opcode.kind == Kind::global ? torch_element_bytes(opcode.text) : 0;
    if (opcode.kind == Kind::get && classes.contains(opcode.number)) named = classes[opcode.number];
    is_after_class = named != 0;
    if (is_after_class) {
      element = named;
      key.clear();
    } else if (element != 0 && opcode.kind == Kind::text && key.empty()) {
      key = opcode.text;
    } else if (element != 0 && opcode.kind == Kind::number) {
      storages.emplace(key, times(element, opcode.number));
      element = 0;
    }
    if (storages.size() + classes.size() > most) unknown("it has more than 100,000 storages");
  }
  return storages;
}

void check_legacy_torch(Job& job) {
  Cursor cursor{job.input};
  for (int pickle = 0; pickle < 3; ++pickle) {
    while (read_torch_opcode(cursor).kind != Opcode::Kind::stop) continue;
  }
  const std::map<std::string, std::uint64_t> storages = torch_storages(cursor);
  std::uint64_t bytes = 0;
  for (Opcode key; (key = read_torch_opcode(cursor)).kind != Opcode::Kind::stop;) {
    if (key.kind != Opcode::Kind::text && key.kind != Opcode::Kind::get) continue;
    const auto storage = storages.find(key.text);
    if (storage == storages.end()) unknown("the size of one of its storages is not known");
    bytes = plus(bytes, plus(8, storage->second));
  }
  cursor.skip(bytes);
  if (!cursor.is_at_end()) unknown("other data follows its last storage");
}

bool begins_legacy_torch(std::string_view head) {
  return head.starts_with("\x80\x02\x8a\x0a\x6c\xfc\x9c\x46\xf9\x20\x6a\xa8\x50\x19");
}

}  // namespace

const Format formats::legacy_torch{"legacy torch", begins_legacy_torch, check_legacy_torch};

}  // namespace evenkeep::prune::verify
