//! Samples the host's load, for `cpu` and the remote console's system status.

use std::sync::Arc;
use std::time::Duration;

use sappsim_sapp::HostLoad;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::shared::Shared;

const INTERVAL: Duration = Duration::from_secs(2);

/// The thread ends when nothing else holds `shared`.
pub(crate) fn start_sampling(shared: &Arc<Shared>) -> std::io::Result<()> {
    // On a system that cannot be sampled, the figures are left out.
    let Ok(mut system) = System::new() else { return Ok(()) };
    let shared = Arc::downgrade(shared);
    let sample_for_ever = move || {
        while let Some(shared) = shared.upgrade() {
            shared.load.send_replace(Some(sample(&mut system)));
            // Holding it through the sleep would keep it alive.
            drop(shared);
            std::thread::sleep(INTERVAL);
        }
    };
    std::thread::Builder::new().spawn(sample_for_ever)?;
    Ok(())
}

fn sample(system: &mut System) -> HostLoad {
    system.refresh_cpu_usage();
    system.refresh_memory();
    let own = sysinfo::get_current_pid().ok().and_then(|pid| {
        let wanted = ProcessRefreshKind::nothing().with_cpu().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, wanted);
        Some(system.process(pid)?.cpu_usage())
    });
    HostLoad {
        processor: system.cpus().first().map(|cpu| cpu.brand().into()).unwrap_or_default(),
        system: System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into()),
        uptime_seconds: System::uptime().unwrap_or(0),
        cpu_percent: system.global_cpu_usage().round() as u32,
        memory_percent: (system.used_memory() * 100 / system.total_memory().max(1)) as u32,
        own_cpu_percent: (own.unwrap_or(0.0) / system.cpus().len().max(1) as f32).round() as u32,
    }
}
