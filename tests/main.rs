//! The one integration-test binary. Most tests drive the real `sappsim` executable.

#![allow(clippy::disallowed_methods)]

mod action;
mod behaviours;
mod bench;
mod blamite;
mod bots;
mod cache_files;
mod cache_writer;
mod cases;
mod check;
mod command_line;
mod debugger;
mod diff;
mod docs;
mod hostile;
mod library_paths;
mod limits;
mod megalo;
mod overrides;
mod own_world;
mod planted_bugs;
mod probe;
mod reference;
mod reports;
mod serve;
mod serve_files;
mod served;
mod server_files;
mod snippets;
mod spec_runner;
mod stand_ins;
mod support;
mod tables;
mod tag_folders;
mod tag_writer;
mod whole_mod;
mod windows;

use support::REPOSITORY;
