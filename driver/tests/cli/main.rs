//! The binary, run as users run it. One test binary, since each costs a link.

mod assumptions;
mod bad_input;
mod benchmarks;
mod budgets;
mod built_in_clang;
mod cache;
mod clients;
mod databases;
mod declarations;
mod definitions;
mod documentation;
mod effects;
mod every_client;
mod firmware;
mod inputs;
mod libraries;
mod outputs;
mod precision;
mod preconditions;
mod released;
mod support;
mod svcomp;
