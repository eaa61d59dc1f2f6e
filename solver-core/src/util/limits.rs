//! How much memory the system lets this process have.

/// The least of the process's limits on its address space and its data, and of its container's.
/// Those of the process are read each time, since a host such as Python may change them.
pub(super) fn memory_of_process() -> Option<usize> {
    let least = resource_limits().into_iter().flatten().chain(container_limit()).min()?;
    usize::try_from(least).ok()
}

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
fn resource_limits() -> [Option<u64>; 2] {
    [rlimit::Resource::AS, rlimit::Resource::DATA]
        .map(|resource| resource.get_soft().ok().filter(|&soft| soft != rlimit::INFINITY))
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
fn resource_limits() -> [Option<u64>; 0] {
    []
}

/// Inside a Linux container, the root control group is the container's own.
fn container_limit() -> Option<u64> {
    const FILES: [&str; 2] =
        ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    static LIMIT: std::sync::LazyLock<Option<u64>> = std::sync::LazyLock::new(|| {
        let mut files = FILES.iter().filter(|_| cfg!(target_os = "linux"));
        files.find_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
    });
    *LIMIT
}
