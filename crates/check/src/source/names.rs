//! What the names in a subject's code say about its errors.

use std::collections::HashSet;

use sappsim_findings::Location;
use sappsim_halo::text::Shown;
use sappsim_lua::{FunctionFacts, NameUse, Program, Usage, api};

use crate::coverage::SubjectCoverage;

/// The globals that Lua and SAPP set, besides the libraries and the API's functions.
const PREDEFINED: &str = "
    _G _VERSION assert cb collectgarbage dofile error gcinfo getfenv getmetatable halo_type ipairs load
    loadfile loadstring lua_api_version module newproxy next pairs pcall pid print rawequal rawget
    rawlen rawset require sapp_version select setfenv setmetatable tonumber tostring type unpack xpcall
";
const LIBRARIES: &str = "bit coroutine debug ffi io jit math os package string table";
const LIBRARY_FIELDS: &str = "
    alignof arshift atan2 attach bswap clock close concat config cpath create currentline debug difftime
    errno execute floor flush foreach foreachi format frexp getenv getfenv gethook getinfo getlocal
    getmetatable getregistry getupvalue gmatch input insert isdst istype isvararg isyieldable
    lastlinedefined ldexp linedefined lines loaded loaders loadlib log10 lower lshift match metatype
    month namewhat nparams offsetof output popen preload random randomseed remove rename resume reverse
    rshift running searchpath seeall setfenv sethook setlocal setlocale setmetatable setupvalue setvbuf
    short_src sizeof source status stderr stdin stdout string tmpfile tmpname tobit tohex traceback
    typeinfo typeof upper upvalueid upvaluejoin version version_num write yield
";
/// Code that reads one of these can set globals that its text does not show.
const INDIRECT: [&str; 6] = ["_G", "getfenv", "setfenv", "load", "loadstring", "module"];

/// Whether the line uses a global that nothing sets. No map, file or guess of ours would mend that.
pub fn uses_undefined_global(coverage: &SubjectCoverage, location: &Location) -> bool {
    let Some((program, line)) = place(coverage, location) else { return false };
    let mut on_line =
        program.names().filter(|it| it.line == line && it.usage == Usage::ReadsGlobal);
    on_line.any(|it| is_undefined_global(coverage, &it.name))
}

pub fn is_undefined_global(coverage: &SubjectCoverage, name: &str) -> bool {
    let may_set_it = |it: &NameUse| match it.usage {
        Usage::ReadsGlobal => INDIRECT.contains(&it.name.as_str()),
        Usage::SetsGlobal => it.name == name,
        _ => false,
    };
    !PREDEFINED.split_whitespace().any(|known| known == name)
        && !is_library(name)
        && !api::functions().any(|function| function.name() == name)
        && !coverage.programs().flat_map(|(_, program)| program.names()).any(may_set_it)
}

pub fn is_library(name: &str) -> bool {
    LIBRARIES.split_whitespace().any(|known| known == name)
}

/// Whether Lua's libraries or SAPP's `cb` have a field of this name. Short names are left out.
pub fn is_library_field(name: &str) -> bool {
    name.starts_with("EVENT_") || LIBRARY_FIELDS.split_whitespace().any(|known| known == name)
}

/// Whether the code has a method or reads a setting of this name, so that it is no map's or player's.
pub fn is_field(coverage: &SubjectCoverage, name: &str) -> bool {
    let mut names = coverage.programs().flat_map(|(_, program)| program.names());
    let mut functions = coverage.programs().flat_map(|(_, program)| &program.functions);
    name.starts_with("__")
        || names.any(|it| it.usage == Usage::Reads && it.name == name)
        || functions.any(|it| it.name.as_deref() == Some(name))
}

/// What the functions on the stack would have set from their lines on, and those that they call.
pub fn left_unset<'a>(coverage: &'a SubjectCoverage, location: &Location) -> HashSet<&'a str> {
    let mut waiting = Vec::new();
    for (program, line) in frames(coverage, location) {
        let in_function =
            program.function_at(line).into_iter().flat_map(|it| names_in(program, it));
        waiting.extend(in_function.filter(|name| name.line >= line));
    }
    let mut unset = HashSet::new();
    let mut followed = HashSet::new();
    while let Some(NameUse { name, usage, .. }) = waiting.pop() {
        if usage.is_write() {
            unset.insert(name.as_str());
        } else if followed.insert(name) {
            for (_, program) in coverage.programs() {
                let called = program.functions.iter().filter(|it| it.name.as_ref() == Some(name));
                waiting.extend(called.flat_map(|function| names_in(program, function)));
            }
        }
    }
    unset
}

/// What the functions on the stack have read up to their lines, and those that they have called.
pub fn read_so_far<'a>(coverage: &'a SubjectCoverage, location: &Location) -> HashSet<&'a str> {
    let is_read = |it: &&NameUse| it.usage.is_read();
    let mut read = HashSet::new();
    for (program, line) in frames(coverage, location) {
        let in_function =
            program.function_at(line).into_iter().flat_map(|it| names_in(program, it));
        read.extend(
            in_function.filter(is_read).filter(|it| it.line <= line).map(|it| it.name.as_str()),
        );
    }
    let mut through_calls = Vec::new();
    for (_, program) in coverage.programs() {
        let is_called =
            |it: &&FunctionFacts| it.name.as_deref().is_some_and(|name| read.contains(name));
        let names = program.functions.iter().filter(is_called).flat_map(|it| names_in(program, it));
        through_calls.extend(names.filter(is_read).map(|it| it.name.as_str()));
    }
    read.extend(through_calls);
    read
}

pub fn place<'a>(coverage: &'a SubjectCoverage, location: &Location) -> Option<(&'a Program, u32)> {
    Some((coverage.program(location.file.as_deref()?)?, location.line?))
}

/// The place itself, and the lines that its traceback names in the subject's files.
fn frames<'a>(coverage: &'a SubjectCoverage, location: &Location) -> Vec<(&'a Program, u32)> {
    let mut found = Vec::from_iter(place(coverage, location));
    for (path, program) in coverage.programs() {
        let prefix = format!("{}:", path.shown());
        for rest in location.traceback.iter().filter_map(|frame| frame.strip_prefix(&prefix)) {
            let digits = rest.split(|it: char| !it.is_ascii_digit()).next().unwrap_or_default();
            found.extend(digits.parse().ok().map(|line| (program, line)));
        }
    }
    found
}

fn names_in<'a>(
    program: &'a Program,
    function: &FunctionFacts,
) -> impl Iterator<Item = &'a NameUse> + use<'a> {
    program.segments[function.segments.clone()].iter().flat_map(|segment| &segment.names)
}
