//! The C functions of a producer that we call, with their names and numbers from the GenICam GenTL Standard.

use std::ffi::{c_char, c_void};
use std::path::Path;

use libloading::Library;

/// A module of a producer. The standard lets any thread use it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Handle(usize);

impl Handle {
    pub const NULL: Self = Self(0);
}

/// A `GC_ERROR` other than success.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Code(i32);

impl Code {
    pub const RESOURCE_IN_USE: Self = Self(-1004);
    pub const ACCESS_DENIED: Self = Self(-1005);
    pub const TIMEOUT: Self = Self(-1011);
    pub const BUFFER_TOO_SMALL: Self = Self(-1016);
    pub const BUSY: Self = Self(-1022);
}

impl std::fmt::Display for Code {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "GenTL error {}", self.0)
    }
}

pub const TL_INFO_TLTYPE: i32 = 4;
pub const INTERFACE_INFO_TLTYPE: i32 = 2;
pub const DEVICE_INFO_VENDOR: i32 = 1;
pub const DEVICE_INFO_MODEL: i32 = 2;
pub const DEVICE_INFO_ACCESS_STATUS: i32 = 5;
pub const DEVICE_INFO_SERIAL_NUMBER: i32 = 7;
pub const DEVICE_INFO_TIMESTAMP_FREQUENCY: i32 = 9;
pub const DEVICE_ACCESS_CONTROL: i32 = 3;
pub const DEVICE_ACCESS_EXCLUSIVE: i32 = 4;
pub const DEVICE_ACCESS_STATUS_READONLY: u64 = 2;
pub const DEVICE_ACCESS_STATUS_BUSY: u64 = 4;
pub const URL_INFO_URL: i32 = 0;
pub const STREAM_INFO_PAYLOAD_SIZE: i32 = 7;
pub const STREAM_INFO_DEFINES_PAYLOADSIZE: i32 = 9;
pub const STREAM_INFO_BUF_ANNOUNCE_MIN: i32 = 12;
pub const BUFFER_INFO_BASE: i32 = 0;
pub const BUFFER_INFO_TIMESTAMP: i32 = 3;
pub const BUFFER_INFO_IS_INCOMPLETE: i32 = 7;
pub const BUFFER_INFO_SIZE_FILLED: i32 = 9;
pub const BUFFER_INFO_WIDTH: i32 = 10;
pub const BUFFER_INFO_HEIGHT: i32 = 11;
pub const BUFFER_INFO_XPADDING: i32 = 14;
pub const BUFFER_INFO_FRAMEID: i32 = 16;
pub const BUFFER_INFO_IMAGEOFFSET: i32 = 18;
pub const BUFFER_INFO_PIXELFORMAT: i32 = 20;
pub const BUFFER_INFO_TIMESTAMP_NS: i32 = 28;
pub const EVENT_NEW_BUFFER: i32 = 1;
pub const ACQ_START_FLAGS_DEFAULT: i32 = 0;
pub const ACQ_STOP_FLAGS_KILL: i32 = 1;
pub const ACQ_QUEUE_ALL_DISCARD: i32 = 4;
pub const GENTL_INFINITE: u64 = u64::MAX;

/// The last three arguments of every function that gives information: its type, where it goes, and its size.
type Kind = *mut i32;
type Out = *mut c_void;
type Length = *mut usize;
type Name = *const c_char;

macro_rules! functions {
    ($($name:ident($($argument:ty),*);)*) => {
        #[allow(non_snake_case)]
        pub struct Api {
            $(pub $name: unsafe extern "system" fn($($argument),*) -> i32,)*
        }

        impl Api {
            /// The library is never unloaded, since a producer's threads may outlive `GCCloseLib`.
            pub fn load(path: &Path) -> Result<Self, libloading::Error> {
                let library = std::mem::ManuallyDrop::new(library(path)?);
                // SAFETY: the signatures are those of the standard.
                Ok(unsafe { Self { $($name: *library.get(stringify!($name))?,)* } })
            }
        }
    };
}

functions! {
    GCInitLib();
    GCCloseLib();
    GCGetInfo(i32, Kind, Out, Length);
    GCReadPort(Handle, u64, Out, Length);
    GCWritePort(Handle, u64, *const c_void, Length);
    GCGetPortURLInfo(Handle, u32, i32, Kind, Out, Length);
    GCRegisterEvent(Handle, i32, *mut Handle);
    GCUnregisterEvent(Handle, i32);
    EventGetData(Handle, Out, Length, u64);
    TLOpen(*mut Handle);
    TLClose(Handle);
    TLUpdateInterfaceList(Handle, *mut u8, u64);
    TLGetNumInterfaces(Handle, *mut u32);
    TLGetInterfaceID(Handle, u32, Out, Length);
    TLGetInterfaceInfo(Handle, Name, i32, Kind, Out, Length);
    TLOpenInterface(Handle, Name, *mut Handle);
    IFClose(Handle);
    IFUpdateDeviceList(Handle, *mut u8, u64);
    IFGetNumDevices(Handle, *mut u32);
    IFGetDeviceID(Handle, u32, Out, Length);
    IFGetDeviceInfo(Handle, Name, i32, Kind, Out, Length);
    IFOpenDevice(Handle, Name, i32, *mut Handle);
    DevClose(Handle);
    DevGetInfo(Handle, i32, Kind, Out, Length);
    DevGetPort(Handle, *mut Handle);
    DevGetDataStreamID(Handle, u32, Out, Length);
    DevOpenDataStream(Handle, Name, *mut Handle);
    DSClose(Handle);
    DSGetInfo(Handle, i32, Kind, Out, Length);
    DSAllocAndAnnounceBuffer(Handle, usize, Out, *mut Handle);
    DSRevokeBuffer(Handle, Handle, *mut Out, *mut Out);
    DSQueueBuffer(Handle, Handle);
    DSFlushQueue(Handle, i32);
    DSStartAcquisition(Handle, i32, u64);
    DSStopAcquisition(Handle, i32);
    DSGetBufferInfo(Handle, Handle, i32, Kind, Out, Length);
}

/// Loading runs the producer's code, which the user has installed for that purpose.
fn library(path: &Path) -> Result<Library, libloading::Error> {
    // A producer's own libraries lie beside it.
    #[cfg(windows)]
    return unsafe {
        use libloading::os::windows;
        windows::Library::load_with_flags(path, windows::LOAD_WITH_ALTERED_SEARCH_PATH).map(Library::from)
    };
    #[cfg(not(windows))]
    return unsafe { Library::new(path) };
}

pub fn done(code: i32) -> Result<(), Code> {
    if code == 0 { Ok(()) } else { Err(Code(code)) }
}

pub fn handle(call: impl FnOnce(*mut Handle) -> i32) -> Result<Handle, Code> {
    let mut handle = Handle::NULL;
    done(call(&mut handle)).map(|()| handle)
}

pub fn count(call: impl FnOnce(*mut u32) -> i32) -> Result<u32, Code> {
    let mut count = 0;
    done(call(&mut count)).map(|()| count)
}

pub fn text(call: impl FnOnce(Kind, Out, Length) -> i32) -> Result<std::ffi::CString, Code> {
    let mut bytes = [0_u8; 4096];
    done(call(&mut 0, bytes.as_mut_ptr().cast(), &mut (bytes.len() - 1)))?;
    Ok(std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap_or_default().to_owned())
}

/// A flag, a pointer or an unsigned number of `T`'s size. Some producers take no other size.
pub fn number<T: Default + TryInto<u64>>(call: impl FnOnce(Kind, Out, Length) -> i32) -> Option<u64> {
    let mut number = T::default();
    done(call(&mut 0, (&raw mut number).cast(), &mut size_of::<T>())).ok()?;
    number.try_into().ok()
}
