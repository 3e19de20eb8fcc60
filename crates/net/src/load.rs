//! Samples the host's load, for `cpu` and the remote console's system status.

use std::sync::Arc;
use std::time::Duration;

use sappsim_sapp::HostLoad;
use sysinfo::{CpuRefreshKind, Process, ProcessRefreshKind, ProcessesToUpdate, System};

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
    // On Windows the processors' own figures come from performance counters, which end the process under Wine.
    let has_counters = !cfg!(windows);
    if has_counters {
        system.refresh_cpu_usage();
    } else if system.cpus().is_empty() {
        system.refresh_cpu_list(CpuRefreshKind::nothing());
    }
    system.refresh_memory();
    let own = sysinfo::get_current_pid().ok().and_then(|pid| {
        let wanted = ProcessRefreshKind::nothing().with_cpu().without_tasks();
        let sampled =
            if has_counters { ProcessesToUpdate::Some(&[pid]) } else { ProcessesToUpdate::All };
        system.refresh_processes_specifics(sampled, true, wanted);
        Some(system.process(pid)?.cpu_usage())
    });
    let core_count = system.cpus().len().max(1) as f32;
    let of_all_processes =
        || system.processes().values().map(Process::cpu_usage).sum::<f32>() / core_count;
    let cpu_percent = if has_counters { system.global_cpu_usage() } else { of_all_processes() };
    HostLoad {
        processor: system.cpus().first().map(|cpu| cpu.brand().into()).unwrap_or_default(),
        system: System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into()),
        uptime_seconds: System::uptime().unwrap_or(0),
        cpu_percent: cpu_percent.round() as u32,
        memory_percent: (system.used_memory() * 100 / system.total_memory().max(1)) as u32,
        own_cpu_percent: (own.unwrap_or(0.0) / core_count).round() as u32,
    }
}
