//! The finding for a script that is stuck where it cannot be stopped.

use sappsim_findings::{Finding, Kind, Location};
use sappsim_lua::{PROCESS_MEMORY_LIMIT, Stall};

/// What to report from the handler that was given to `set_stall_handler`.
pub fn stall_finding(stall: &Stall, seed: u64) -> Finding {
    let location = Location {
        file: Some(stall.file.to_string()),
        line: stall.line,
        event: Some(stall.event.into()),
        ..Location::default()
    };
    if stall.is_out_of_memory {
        let limit = PROCESS_MEMORY_LIMIT >> 20;
        let message =
            format!("the server has outgrown {limit} MiB: what the script hands it piles up");
        return Finding::new(Kind::Memory, message, location, 0, seed);
    }
    let message = format!(
        "still inside one library call or finalizer after {:?}: a real server would be frozen",
        stall.limit
    );
    Finding::new(Kind::Hang, message, location, 0, seed)
}
