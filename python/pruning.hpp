#pragma once

#include <nanobind/nanobind.h>

/// Adds `prune`, `rollback` and `parse_size`.
void bind_pruning(nanobind::module_& module);
