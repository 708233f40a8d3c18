//! The room left under the limits of Linux's control groups, as containers and batch systems set.
//!
//! sysinfo reads only the root of the hierarchy, so it misses the limit of a Slurm job or a
//! systemd unit.

use std::fs;
use std::path::Path;

/// The bytes that this process's group and all its ancestors allow it, if any has a limit.
pub(super) fn room(free_swap: u64) -> Option<u64> {
    let membership = fs::read_to_string("/proc/self/cgroup").ok()?;
    room_under(Path::new("/sys/fs/cgroup"), &membership, free_swap)
}

fn room_under(mount: &Path, membership: &str, free_swap: u64) -> Option<u64> {
    let of_hierarchy = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        // A container may see only its own part of the path, mounted as the root.
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        if controllers.is_empty() {
            groups.filter_map(|group| unified(&mount.join(group), free_swap)).min()
        } else if controllers.split(',').any(|name| name == "memory") {
            groups.filter_map(|group| legacy(&mount.join("memory").join(group), free_swap)).min()
        } else {
            None
        }
    };
    membership.lines().filter_map(of_hierarchy).min()
}

/// One group of version 2, where swap has a limit of its own.
fn unified(group: &Path, free_swap: u64) -> Option<u64> {
    let limit = limit(group, "memory.max")?;
    let used = number(group, "memory.current")?.saturating_sub(cached(group, ""));
    let swap = self::limit(group, "memory.swap.max").map_or(free_swap, |limit| {
        limit.saturating_sub(number(group, "memory.swap.current").unwrap_or(0)).min(free_swap)
    });
    Some(limit.saturating_sub(used) + swap)
}

/// One group of version 1, where a second limit bounds memory and swap together.
fn legacy(group: &Path, free_swap: u64) -> Option<u64> {
    let left = |counter: &str| {
        let limit = limit(group, &format!("{counter}.limit_in_bytes"))?;
        let used = number(group, &format!("{counter}.usage_in_bytes"))?;
        Some(limit.saturating_sub(used.saturating_sub(cached(group, "total_"))))
    };
    Some((left("memory")? + free_swap).min(left("memory.memsw").unwrap_or(u64::MAX)))
}

fn number(group: &Path, file: &str) -> Option<u64> {
    fs::read_to_string(group.join(file)).ok()?.trim().parse().ok()
}

/// No limit is written as `max` in version 2, and as a number near 2⁶³ in version 1.
fn limit(group: &Path, file: &str) -> Option<u64> {
    number(group, file).filter(|&bytes| bytes < 1 << 62)
}

/// The file cache, which counts as used but gives way.
fn cached(group: &Path, prefix: &str) -> u64 {
    let statistics = fs::read_to_string(group.join("memory.stat")).unwrap_or_default();
    let bytes = |line: &str| match line.strip_prefix(prefix)?.split_once(' ')? {
        ("active_file" | "inactive_file", bytes) => bytes.parse::<u64>().ok(),
        _ => None,
    };
    statistics.lines().filter_map(bytes).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)], membership: &str, free_swap: u64) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room_under(mount.path(), membership, free_swap)
    }

    #[test]
    fn the_tightest_ancestor_counts_what_is_in_use_but_not_the_cache() {
        let files = [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "700\n"),
            ("job/memory.stat", "anon 400\nfile 300\nactive_file 50\ninactive_file 200\n"),
            ("job/memory.swap.max", "30\n"),
            ("job/memory.swap.current", "10\n"),
            ("job/step/memory.max", "900\n"),
            ("job/step/memory.current", "100\n"),
            ("job/step/task/memory.max", "max\n"),
        ];
        assert_eq!(room_with(&files, "0::/job/step/task\n", 0), Some(550));
        assert_eq!(room_with(&files, "0::/job/step/task\n", 5000), Some(570));
        assert_eq!(room_with(&files, "0::/elsewhere\n", 0), None);
    }

    #[test]
    fn version_1_is_read_where_a_container_sees_its_group_as_the_root() {
        let mut files = vec![
            ("memory/memory.limit_in_bytes", "1000\n"),
            ("memory/memory.usage_in_bytes", "700\n"),
            ("memory/memory.stat", "inactive_file 1\ntotal_inactive_file 200\n"),
        ];
        let membership = "5:cpu:/other\n4:memory:/docker/abc\n0::/\n";
        assert_eq!(room_with(&files, membership, 40), Some(540));
        files.push(("memory/memory.memsw.limit_in_bytes", "1020\n"));
        files.push(("memory/memory.memsw.usage_in_bytes", "700\n"));
        assert_eq!(room_with(&files, membership, 40), Some(520));
        files.push(("memory/memory.limit_in_bytes", "9223372036854771712\n"));
        assert_eq!(room_with(&files, membership, 40), None);
    }
}
