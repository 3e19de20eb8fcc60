//! The Rust half of the contained standard library. The prelude is the Lua half.

use std::rc::Rc;

use mlua::{Lua, Table};
use sappsim_findings::{Gap, Kind};
use sappsim_halo::text;

use super::Shared;
use crate::drive::{FileError, path_text};
use crate::raw::native::{self, Arguments, Outcome, Returns, Value, nothing, one};

/// A script that asks the time this often in one call is waiting for it to pass.
const CLOCK_READS_BEFORE_WAITING: u32 = 10_000;
const WAITING_STEP_SECONDS: f64 = 0.0001;

pub(super) type Native = fn(&Shared, &Arguments) -> Outcome;

const NATIVES: &[(&str, Native)] = &[
    ("seconds", seconds),
    ("format_date", |_, it| {
        one(super::dates::format(bytes(it, 0), it.number(1).unwrap_or(0.0) as i64))
    }),
    ("print", |shared, it| {
        shared.machine.print(bytes(it, 0));
        nothing()
    }),
    ("exit", |shared, _| Err(shared.machine.exit())),
    ("unsupported", unsupported),
    ("meet_gap", meet_gap),
    ("own_error", own_error),
    ("note_library", |shared, it| {
        shared.machine.note_library(&path(it, 0));
        nothing()
    }),
    ("note_missing", note_missing),
    ("note_pointer", |shared, it| one(shared.machine.is_game_address(it.number(0).unwrap_or(0.0)))),
    ("read_source", read_source),
];

pub(super) fn table(lua: &Lua, shared: &Rc<Shared>) -> mlua::Result<Table> {
    let table = lua.create_table()?;
    for &(name, run) in NATIVES.iter().chain(super::files::NATIVES) {
        let shared = shared.clone();
        table.raw_set(name, native::function(lua, move |arguments| run(&shared, arguments))?)?;
    }
    Ok(table)
}

pub(super) fn bytes<'a>(arguments: &Arguments<'a>, position: usize) -> &'a [u8] {
    arguments.bytes(position).unwrap_or_default()
}

pub(super) fn path(arguments: &Arguments, position: usize) -> String {
    path_text(bytes(arguments, position))
}

/// The value, or nil with a message and an error number.
pub(super) fn result(result: Result<impl Into<Value>, FileError>) -> Outcome {
    match result {
        Ok(value) => one(value),
        Err(error) => Ok(Returns::Several(vec![
            Value::Nil,
            error.to_string().as_str().into(),
            (error as u8).into(),
        ])),
    }
}

/// Time stands still within a tick, which would turn a busy wait into an endless one.
fn seconds(shared: &Shared, _: &Arguments) -> Outcome {
    shared.clock_reads.set(shared.clock_reads.get().saturating_add(1));
    if shared.clock_reads.get() > CLOCK_READS_BEFORE_WAITING {
        shared.waited_seconds.set(shared.waited_seconds.get() + WAITING_STEP_SECONDS);
    }
    one(shared.machine.seconds() + shared.waited_seconds.get())
}

fn unsupported(shared: &Shared, arguments: &Arguments) -> Outcome {
    let kind = match bytes(arguments, 0) {
        b"shell" => Kind::ShellCommand,
        b"memory" => Kind::FfiMemory,
        b"bytecode" => Kind::Bytecode,
        _ => Kind::NativeLibrary,
    };
    shared.machine.unsupported(kind, text::readable(bytes(arguments, 1)).into_owned());
    nothing()
}

/// Says whether to answer the other way.
fn meet_gap(shared: &Shared, arguments: &Arguments) -> Outcome {
    let gap = match bytes(arguments, 0) {
        b"native" => Gap::NativeCall,
        b"shell" => Gap::Shell,
        _ => Gap::Effect,
    };
    one(shared.machine.meet_gap(gap, &text::readable(bytes(arguments, 1))))
}

/// The arguments are a name and the paths that were tried. Says whether the first now exists.
fn note_missing(shared: &Shared, arguments: &Arguments) -> Outcome {
    let drive = shared.machine.drive();
    let searched =
        (1..arguments.count()).map(|position| drive.describe(&path(arguments, position)));
    let is_to_exist = shared.machine.note_missing(&path(arguments, 0), searched.collect());
    if is_to_exist {
        drive.add_file(&path(arguments, 1), Vec::new());
    }
    one(is_to_exist)
}

/// Gives its argument back, and remembers it as the text of an error that is ours.
fn own_error(shared: &Shared, arguments: &Arguments) -> Outcome {
    let message = bytes(arguments, 0);
    shared.own_errors.borrow_mut().insert(text::readable(message).into_owned());
    one(message.to_vec())
}

/// Reads a Lua file, and remembers it under the chunk name that the prelude will give it.
fn read_source(shared: &Shared, arguments: &Arguments) -> Outcome {
    let (drive, path) = (shared.machine.drive(), path(arguments, 0));
    result(drive.read(&path).inspect(|source| {
        drive.count_traffic(source.len());
        shared.sources.add(
            [b"@", bytes(arguments, 0)].concat(),
            drive.describe(&path),
            source.clone(),
        );
    }))
}
