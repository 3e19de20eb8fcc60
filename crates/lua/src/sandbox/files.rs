//! The Rust half of `io`, `os.remove` and `os.rename`.

use super::Shared;
use super::natives::{Native, bytes, path, result};
use crate::Drive;
use crate::drive::{Buffering, FileError, Handle, Mode, Stream};
use crate::raw::native::{Arguments, Outcome, Value, one};

pub(super) const NATIVES: &[(&str, Native)] = &[
    ("exists", |shared, it| one(shared.machine.drive().has_file(&path(it, 0)))),
    ("is_out_of_handles", |shared, _| one(shared.machine.drive().is_out_of_handles())),
    ("was_left_open", was_left_open),
    ("open", open),
    ("open_pipe", |shared, it| result(shared.machine.drive().open_pipe(bytes(it, 0).into()))),
    ("close", |shared, it| done(shared.machine.drive().close(handle(it)))),
    ("read", |shared, it| {
        let count = it.number(1).unwrap_or(0.0) as usize;
        on_stream(shared, it, |file, drive| file.read(drive, count))
    }),
    ("read_line", |shared, it| on_stream(shared, it, Stream::read_line)),
    ("read_numeral", |shared, it| on_stream(shared, it, Stream::read_numeral)),
    ("write", |shared, it| {
        let text = bytes(it, 1);
        on_stream(shared, it, |file, drive| file.write(drive, text).map(|()| true))
    }),
    ("flush", |shared, it| on_stream(shared, it, |file, drive| file.flush(drive).map(|()| true))),
    ("set_buffered", |shared, it| {
        let buffering = if it.is_truthy(1) { Buffering::Full } else { Buffering::None };
        on_stream(shared, it, |file, drive| {
            file.buffering = buffering;
            file.flush(drive).map(|()| true)
        })
    }),
    ("seek", |shared, it| {
        let (whence, offset) = (bytes(it, 1), it.number(2).unwrap_or(0.0) as i64);
        on_stream(shared, it, |file, drive| Ok(file.seek(drive, whence, offset)? as f64))
    }),
    ("remove", |shared, it| done(shared.machine.drive().remove(&path(it, 0)))),
    ("rename", |shared, it| done(shared.machine.drive().rename(&path(it, 0), &path(it, 1)))),
];

fn handle(arguments: &Arguments) -> Handle {
    arguments.number(0).unwrap_or(0.0) as Handle
}

fn done(outcome: Result<(), FileError>) -> Outcome {
    result(outcome.map(|()| true))
}

fn on_stream<T: Into<Value>>(
    shared: &Shared,
    arguments: &Arguments,
    action: impl FnOnce(&mut Stream, &Drive) -> Result<T, FileError>,
) -> Outcome {
    let drive = shared.machine.drive();
    result(drive.with_stream(handle(arguments), |file| action(file, drive)))
}

fn open(shared: &Shared, arguments: &Arguments) -> Outcome {
    let opened = Mode::parse(bytes(arguments, 1))
        .and_then(|mode| shared.machine.drive().open_stream(&path(arguments, 0), mode));
    result(opened.inspect(|&handle| _ = shared.new_handles.borrow_mut().insert(handle)))
}

/// Whether an earlier call has left the file open. The second argument asks only for one that holds writes back.
fn was_left_open(shared: &Shared, arguments: &Arguments) -> Outcome {
    let only_unwritten = arguments.is_truthy(1);
    let handles = shared.machine.drive().handles_of(&path(arguments, 0));
    one(handles.iter().any(|&(handle, has_unwritten)| {
        !shared.new_handles.borrow().contains(&handle) && (has_unwritten || !only_unwritten)
    }))
}
