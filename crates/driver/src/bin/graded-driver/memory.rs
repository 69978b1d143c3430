//! Ends the process with a `limit` error before it runs out of memory.
//!
//! A failed allocation aborts, and the kernel kills without a word. Safe Rust can catch neither, so a thread
//! watches the size of the process instead, and keeps a margin for what may be allocated between two looks.

use std::thread;
use std::time::Duration;

use memory_stats::memory_stats;

use crate::arguments::Format;
use crate::reporter::Reporter;

const MEGABYTE: u64 = 1_000_000;
/// The fastest that a process is taken to grow. With the room that is left, it gives the time until the next look.
const BYTES_PER_MILLISECOND: u64 = 4 * MEGABYTE;
/// The least and the most milliseconds between two looks.
const PAUSE: (u64, u64) = (2, 1_000);
const SPARE_ADDRESSES: u64 = 64 * MEGABYTE;
const RAISE_ADDRESSES: &str = "raise `ulimit -v`";

struct Bound {
    bytes: u64,
    advice: &'static str,
}

/// Of what the system allows, a quarter is the margin.
fn of_system(bytes: Option<u64>, advice: &'static str) -> Option<Bound> {
    Some(Bound { bytes: bytes? / 4 * 3, advice })
}

/// `ulimit -v` and `ulimit -d`, in bytes.
#[cfg(unix)]
fn shell_limits() -> [Option<u64>; 2] {
    use nix::sys::resource::{Resource, getrlimit};
    [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].map(|own| Some(getrlimit(own).ok()?.0))
}

#[cfg(not(unix))]
fn shell_limits() -> [Option<u64>; 2] {
    [None, None]
}

fn of_shell() -> [Option<Bound>; 2] {
    // Address space also goes to stacks and to the allocator's reserves, which are mostly never touched.
    let touched = |bytes: u64| bytes - (bytes / 3).min(300 * MEGABYTE);
    let [addresses, data] = shell_limits().map(|own| own.map(touched));
    [of_system(addresses, RAISE_ADDRESSES), of_system(data, "raise `ulimit -d`")]
}

/// Only Linux has these files.
fn of_machine() -> [Option<Bound>; 2] {
    let number = |path: &str| {
        std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|own| own.parse().ok())
    };
    let container = number("/sys/fs/cgroup/memory.max")
        .or_else(|| number("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    [
        of_system(container, "raise the container's memory limit"),
        of_system(
            number("/proc/meminfo").map(|kilobytes: u64| kilobytes * 1024),
            "allow more of the machine's memory with `--memory`",
        ),
    ]
}

fn tightest(megabytes: Option<u64>) -> Option<Bound> {
    let [container, machine] = of_machine();
    let stated = megabytes
        .map(|own| Bound { bytes: own.saturating_mul(MEGABYTE), advice: "raise `--memory`" });
    let all = of_shell().into_iter().chain([container, stated.or(machine)]);
    all.flatten().min_by_key(|own| own.bytes)
}

/// `megabytes` is the value of `--memory`.
pub(crate) fn watch(megabytes: Option<u64>, format: Format) {
    let watch = move || {
        let (Some(bound), [addresses, _]) = (tightest(megabytes), shell_limits()) else { return };
        while let Some(stats) = memory_stats() {
            let (used, mapped) = (stats.physical_mem as u64, stats.virtual_mem as u64);
            // Stacks lie outside the allocator's reserve, so deep recursion runs out of addresses first. The
            // reserve alone may take nearly all of them, which harms no small program.
            let unmapped = addresses
                .filter(|_| used > bound.bytes / 4)
                .map_or(u64::MAX, |own| own.saturating_sub(mapped + SPARE_ADDRESSES));
            let (room, advice) =
                (bound.bytes.saturating_sub(used), bound.advice).min((unmapped, RAISE_ADDRESSES));
            if room == 0 {
                let message = format!(
                    "this needs more than {} MB of memory",
                    used.min(bound.bytes) / MEGABYTE
                );
                Reporter::new(format).passed_a_limit(&message, advice);
                std::process::exit(1);
            }
            thread::sleep(Duration::from_millis(
                (room / BYTES_PER_MILLISECOND).clamp(PAUSE.0, PAUSE.1),
            ));
        }
    };
    // Without the thread, the work is still worth trying.
    _ = thread::Builder::new().stack_size(256 * 1024).spawn(watch);
}
