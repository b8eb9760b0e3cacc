//! Stands in for the kernel where a build machine has no GPIO chip, modem lines or slow disk.
//!
//! Loaded with `LD_PRELOAD`, it answers those calls itself, and notes each in `$SHIM_LOG`.
//! While the file `$SHIM_STALL` exists, no `fsync` returns.
#![allow(unsafe_code, reason = "it replaces functions of the C library")]
#![allow(clippy::missing_safety_doc, reason = "each has the contract of the function it replaces")]

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::fs::File;
use std::io::Write;
use std::os::fd::IntoRawFd;
use std::path::Path;
use std::time::Duration;

const CHIP: &CStr = c"/dev/gpiochip97";
const GPIO_V2_GET_LINE: u32 = 0xc250_b407;
const GPIO_V2_LINE_SET_VALUES: u32 = 0xc010_b40f;
const TIOCMBIS: u32 = 0x5416;
const TIOCMBIC: u32 = 0x5417;
const TIOCM_RTS: c_int = 4;
const RTLD_NEXT: isize = -1;

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *mut c_void;
    fn strdup(text: *const c_char) -> *mut c_char;
}

/// The C library's own function of this name.
unsafe fn real<F>(name: &CStr) -> F {
    unsafe { std::mem::transmute_copy(&dlsym(RTLD_NEXT, name.as_ptr())) }
}

fn note(line: &str) {
    let log = File::options().append(true).create(true).open(std::env::var("SHIM_LOG").unwrap());
    log.unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// Finds the chip.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn realpath(path: *const c_char, into: *mut c_char) -> *mut c_char {
    type Real = unsafe extern "C" fn(*const c_char, *mut c_char) -> *mut c_char;
    unsafe {
        if CStr::from_ptr(path) == CHIP {
            return strdup(path);
        }
        // The unversioned symbol is the oldest, which will not allocate.
        let mut buffer = [0; 4096];
        let target = if into.is_null() { buffer.as_mut_ptr() } else { into };
        let found = real::<Real>(c"realpath")(path, target);
        if into.is_null() && !found.is_null() { strdup(found) } else { found }
    }
}

/// Opens the chip.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: c_int) -> c_int {
    type Real = unsafe extern "C" fn(*const c_char, c_int, ...) -> c_int;
    unsafe {
        let path = if CStr::from_ptr(path) == CHIP { c"/dev/null".as_ptr() } else { path };
        real::<Real>(c"open64")(path, flags, mode)
    }
}

/// Drives the lines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ioctl(fd: c_int, request: c_ulong, data: *mut u8) -> c_int {
    type Real = unsafe extern "C" fn(c_int, c_ulong, ...) -> c_int;
    unsafe {
        let word = |at: usize| data.add(at).cast::<u64>().read_unaligned();
        match request as u32 {
            // The offsets are those of `struct gpio_v2_line_request` in linux/gpio.h.
            GPIO_V2_GET_LINE => {
                let names = [(1, "active-low"), (3, "output"), (8, "pull-up"), (9, "pull-down")];
                let set = names.iter().filter(|(bit, _)| word(288) >> bit & 1 == 1);
                let flags: Vec<_> = set.map(|(_, name)| *name).collect();
                note(&format!("line {} {} at {}", word(0) as u32, flags.join(" "), word(328)));
                data.add(588).cast::<c_int>().write(File::open("/dev/null").unwrap().into_raw_fd());
            }
            GPIO_V2_LINE_SET_VALUES => note(if word(0) == 1 { "active" } else { "inactive" }),
            call @ (TIOCMBIS | TIOCMBIC) => {
                let signal = if data.cast::<c_int>().read() == TIOCM_RTS { "rts" } else { "dtr" };
                note(&format!("{signal} {}", if call == TIOCMBIS { "on" } else { "off" }));
            }
            _ => return real::<Real>(c"ioctl")(fd, request, data),
        }
    }
    0
}

/// Stalls the disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsync(fd: c_int) -> c_int {
    while std::env::var_os("SHIM_STALL").is_some_and(|flag| Path::new(&flag).exists()) {
        std::thread::sleep(Duration::from_millis(20));
    }
    unsafe { real::<unsafe extern "C" fn(c_int) -> c_int>(c"fsync")(fd) }
}
