//! Loading the producers, and listing their devices.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::api::{self, Api, Code, Handle};

pub const PATH_VARIABLE: &str =
    if cfg!(target_pointer_width = "64") { "GENICAM_GENTL64_PATH" } else { "GENICAM_GENTL32_PATH" };
/// The transport layer types that are known to use no network.
const LOCAL: [&CStr; 8] = [c"U3V", c"USB3", c"UVC", c"IIDC", c"CL", c"CLHS", c"CXP", c"PCI"];
const SEARCH_MILLIS: u64 = 1000;

/// A process may initialise a producer only once at a time, so those in use are shared.
static IN_USE: Mutex<Vec<Arc<Producer>>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The `.cti` files in the folders that the makers' installers have named, each once.
pub fn files() -> Vec<PathBuf> {
    let folders = std::env::var_os(PATH_VARIABLE).unwrap_or_default();
    let entries = std::env::split_paths(&folders).filter_map(|folder| folder.read_dir().ok()).flatten();
    let mut files: Vec<PathBuf> = (entries.flatten().map(|entry| entry.path()))
        .filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cti")))
        .filter_map(|path| std::path::absolute(path).ok())
        .collect();
    // Of two with one name, that in the earlier folder is used.
    files.sort_by(|one, other| one.file_stem().cmp(&other.file_stem()));
    files.dedup_by(|one, other| one.file_stem() == other.file_stem());
    files
}

#[derive(Default)]
struct Modules {
    system: Option<Handle>,
    interfaces: BTreeMap<CString, Handle>,
}

pub struct Producer {
    pub api: Api,
    path: PathBuf,
    modules: Mutex<Modules>,
}

/// The producer closes when its last lease is dropped.
#[derive(Clone)]
pub struct Lease(Option<Arc<Producer>>);

impl Lease {
    /// Fails with the cause alone.
    pub fn new(path: &Path) -> Result<Self, String> {
        let mut in_use = lock(&IN_USE);
        if let Some(producer) = in_use.iter().find(|producer| producer.path == path) {
            return Ok(Self(Some(Arc::clone(producer))));
        }
        let api = Api::load(path).map_err(|error| {
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
        })?;
        // SAFETY: it takes no arguments.
        api::done(unsafe { (api.GCInitLib)() }).map_err(|code| code.to_string())?;
        let producer = Arc::new(Producer { api, path: path.to_owned(), modules: Mutex::default() });
        in_use.push(Arc::clone(&producer));
        Ok(Self(Some(producer)))
    }
}

impl std::ops::Deref for Lease {
    type Target = Producer;

    fn deref(&self) -> &Producer {
        self.0.as_ref().expect("it is taken only by `drop`")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // Under the lock, nobody initialises it while it closes.
        let mut in_use = lock(&IN_USE);
        self.0 = None;
        in_use.retain(|producer| Arc::strong_count(producer) > 1);
    }
}

/// A device that is not open.
pub struct Listed {
    pub interface: Handle,
    pub id: CString,
    pub title: String,
    pub is_held: bool,
}

// SAFETY, of each call below: the handles stay open as long as the producer, and the pointers are to live locals.
impl Producer {
    /// A producer of any other type may search the network as soon as it is opened.
    pub fn is_local(&self) -> bool {
        let kind = api::text(|kind, out, length| unsafe {
            (self.api.GCGetInfo)(api::TL_INFO_TLTYPE, kind, out, length)
        });
        kind.is_ok_and(|kind| LOCAL.contains(&&*kind))
    }

    /// An interface that fails does not hide the devices on the others.
    pub fn devices(&self, network: bool) -> Result<Vec<Listed>, Code> {
        let (api, mut modules) = (&self.api, lock(&self.modules));
        let system = match modules.system {
            Some(system) => system,
            None => *modules.system.insert(api::handle(|system| unsafe { (api.TLOpen)(system) })?),
        };
        api::done(unsafe { (api.TLUpdateInterfaceList)(system, &mut 0, SEARCH_MILLIS) })?;
        let (mut devices, mut failure) = (Vec::new(), None);
        for index in 0..api::count(|count| unsafe { (api.TLGetNumInterfaces)(system, count) })? {
            let id =
                api::text(|_, out, length| unsafe { (api.TLGetInterfaceID)(system, index, out, length) })?;
            let kind = api::text(|kind, out, length| unsafe {
                (api.TLGetInterfaceInfo)(system, id.as_ptr(), api::INTERFACE_INFO_TLTYPE, kind, out, length)
            });
            if !network && kind.is_ok_and(|kind| !LOCAL.contains(&&*kind)) {
                continue;
            }
            let known = modules.interfaces.get(&id).copied().map(Ok);
            let interface = known.unwrap_or_else(|| {
                api::handle(|opened| unsafe { (api.TLOpenInterface)(system, id.as_ptr(), opened) })
            });
            modules.interfaces.extend(interface.map(|interface| (id, interface)));
            match interface.and_then(|interface| self.devices_on(interface)) {
                Ok(more) => devices.extend(more),
                Err(code) => failure = Some(code),
            }
        }
        failure.filter(|_| devices.is_empty()).map_or(Ok(devices), Err)
    }

    fn devices_on(&self, interface: Handle) -> Result<Vec<Listed>, Code> {
        let api = &self.api;
        api::done(unsafe { (api.IFUpdateDeviceList)(interface, &mut 0, SEARCH_MILLIS) })?;
        let listed = |index| {
            let id =
                api::text(|_, out, length| unsafe { (api.IFGetDeviceID)(interface, index, out, length) })?;
            let name = id.as_ptr();
            let ask = |what| {
                move |kind, out, length| unsafe {
                    (api.IFGetDeviceInfo)(interface, name, what, kind, out, length)
                }
            };
            let names = [api::DEVICE_INFO_VENDOR, api::DEVICE_INFO_MODEL, api::DEVICE_INFO_SERIAL_NUMBER]
                .map(|what| api::text(ask(what)).unwrap_or_default().to_string_lossy().into_owned());
            let is_held = matches!(
                api::number::<u32>(ask(api::DEVICE_INFO_ACCESS_STATUS)),
                Some(api::DEVICE_ACCESS_STATUS_READONLY | api::DEVICE_ACCESS_STATUS_BUSY)
            );
            Ok(Listed { interface, id, title: crate::words::one_line(names.join(" ").trim()), is_held })
        };
        (0..api::count(|count| unsafe { (api.IFGetNumDevices)(interface, count) })?).map(listed).collect()
    }
}

impl Drop for Producer {
    fn drop(&mut self) {
        let modules = std::mem::take(&mut *lock(&self.modules));
        // SAFETY: no lease is left, so nothing uses these handles.
        unsafe {
            for interface in modules.interfaces.into_values() {
                (self.api.IFClose)(interface);
            }
            if let Some(system) = modules.system {
                (self.api.TLClose)(system);
            }
            (self.api.GCCloseLib)();
        }
    }
}
