#pragma once

// Finds the declaration that applies, and lays the caller's options over it.

#include "declare/declaration.hpp"

namespace evenkeep::prune {

/// The text of the store's own `evenkeep.toml`, or nothing.
std::optional<std::string> own_declaration(Store& store);
/// That of `naming.config`, or else the store's own, or else that of the tree which it is in. The
/// store is null for a listing.
std::optional<Declaration> declaration_for(Store* store, const Naming& naming);
/// The text of the nearest `recursive` declaration in a local folder above the store, or empty.
std::string declaration_above(const Store& store);

/// The options, with what they leave unset taken from the declared policy.
Options overlaid(Options given, const Options& declared);
/// Warns of each option that weakens what is declared. The plan has been made.
void warn_of_overrides(const Options& given, const Declaration& file, Plan& plan);
/// Throws an `Error` unless there is a rule for what to keep.
void require_policy(const Options& options);
/// Throws an `Error` if a span or the origin does not suit a series. It has the line of one that is
/// from the `file`.
void require_fitting_points(const Declaration& declaration, const Options& given,
                            const std::optional<Declaration>& file);

/// The command that would declare these options for the folder, to which a `--match` can be added.
std::string init_command(const Store& store, const Options& options);

}  // namespace evenkeep::prune
