//! Runs the target that `SAPPSIM_FUZZ` names under libFuzzer. `docs/limits.md` has the command.

#![no_main]

#[path = "../tests/cache_writer.rs"]
#[expect(dead_code, reason = "the tests use more of it")]
mod cache_writer;
#[path = "../tests/tag_writer.rs"]
#[allow(dead_code)]
mod tag_writer;
mod targets;

use std::sync::LazyLock;

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

static TARGET: LazyLock<targets::Target> = LazyLock::new(|| {
    let name = std::env::var("SAPPSIM_FUZZ").unwrap_or_default();
    let found = targets::ALL.into_iter().find(|target| target.0 == name);
    found
        .unwrap_or_else(|| panic!("set SAPPSIM_FUZZ to one of {:?}", targets::ALL.map(|it| it.0)))
        .1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
