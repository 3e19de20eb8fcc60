//! A Lua file as `full_moon`'s tree.

use std::path::Path;
use std::thread;

use full_moon::LuaVersion;
use full_moon::ast::Ast;
use sappsim_halo::text;
use sappsim_sim::files;

/// The parser and its visitors recurse for each operator of a long sum.
const STACK_SIZE: usize = 256 << 20;

/// Trees are to be made, walked and dropped inside `work`.
pub fn with_room<T: Send>(work: impl FnOnce() -> Option<T> + Send) -> Option<T> {
    thread::scope(|scope| {
        let running = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        running.ok()?.join().ok()?
    })
}

pub fn parse(path: &Path) -> Option<Ast> {
    let bytes = files::read(path).ok()?;
    let source = text::readable(&bytes);
    let source = source.trim_start_matches('\u{FEFF}');
    full_moon::parse_fallible(source, LuaVersion::luajit()).into_result().ok()
}
