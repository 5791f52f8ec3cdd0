//! The fake camera of libaravis 0.8, loaded at run time.

use std::ffi::{c_char, c_void};
use std::mem::ManuallyDrop;
use std::sync::{Arc, LazyLock, Mutex};

use libloading::Library;

use crate::camera::live::Grabbed;
use crate::camera::scene::SENSOR;

/// Its registers, as its XML gives them.
const WIDTH: u32 = 0x100;
const HEIGHT: u32 = 0x104;
const EXPOSURE: u32 = 0x120;
const FRAME_PERIOD: u32 = 0x138;
const TRIGGER_MODE: u32 = 0x300;
pub const TRIGGER_SOURCE: u32 = 0x304;
pub const TRIGGER_SOFTWARE: u32 = 0x30c;

/// The address of a GObject.
type Object = usize;
type Eye = Box<dyn FnMut() -> Option<Grabbed> + Send>;

/// There is one fake camera at a time, since its port is fixed.
static EYE: Mutex<Option<Eye>> = Mutex::new(None);
static LIBRARY: LazyLock<ManuallyDrop<Library>> =
    LazyLock::new(|| ManuallyDrop::new(unsafe { Library::new("libaravis-0.8.so.0") }.unwrap()));

/// Each call gives the types of the function's C declaration.
macro_rules! call {
    ($name:ident($($argument:expr => $kind:ty),*) $(-> $result:ty)?) => {
        unsafe { LIBRARY.get::<unsafe extern "C" fn($($kind),*) $(-> $result)?>(stringify!($name)).unwrap()($($argument),*) }
    };
}

type Paint = extern "C" fn(Object, *mut c_void, u32, u32, u32);

extern "C" fn paint(buffer: Object, _: *mut c_void, _exposure: u32, _gain: u32, _format: u32) {
    let Some(grabbed) = EYE.lock().unwrap().as_mut().and_then(|eye| eye()) else { return };
    let data = call!(arv_buffer_get_data(buffer => Object, &mut 0 => *mut usize) -> *mut u8);
    // SAFETY: the camera is set to this size, in Mono8.
    let bytes = unsafe { std::slice::from_raw_parts_mut(data, SENSOR.area()) };
    bytes.iter_mut().zip(&grabbed.frame.levels).for_each(|(byte, &level)| *byte = level as u8);
    let nanos = (grabbed.time.unwrap().as_micros_f64() * 1e3) as u64;
    call!(arv_buffer_set_timestamp(buffer => Object, nanos => u64));
}

pub struct Fake {
    server: Object,
    camera: Object,
}

impl Fake {
    pub fn new() -> Arc<Self> {
        // It listens for broadcasts, whatever address it is given.
        let routes = std::fs::read_to_string("/proc/self/net/route").unwrap();
        assert!(routes.lines().count() <= 1, "run this through tests/cameras.sh, which leaves only loopback");
        let (address, serial) = (c"127.0.0.1".as_ptr(), c"FAKE1".as_ptr());
        let server =
            call!(arv_gv_fake_camera_new(address => *const c_char, serial => *const c_char) -> Object);
        assert_ne!(call!(arv_gv_fake_camera_is_running(server => Object) -> i32), 0);
        let camera = call!(arv_gv_fake_camera_get_fake_camera(server => Object) -> Object);
        call!(arv_fake_camera_set_fill_pattern(camera => Object, paint => Paint, 0 => usize));
        call!(arv_fake_camera_set_trigger_frequency(camera => Object, 200.0 => f64));
        let fake = Self { server, camera };
        fake.write(WIDTH, SENSOR.width as u32);
        fake.write(HEIGHT, SENSOR.height as u32);
        Arc::new(fake)
    }

    pub fn show(&self, eye: impl FnMut() -> Option<Grabbed> + Send + 'static) {
        *EYE.lock().unwrap() = Some(Box::new(eye));
    }

    /// From now on it drops this share of its packets, and the same ones on every run.
    pub fn lose(&self, share: f64) {
        call!(g_random_set_seed(1 => u32));
        // SAFETY: the property is a double, and the list ends with a null.
        unsafe {
            let set =
                LIBRARY.get::<unsafe extern "C" fn(Object, *const c_char, ...)>("g_object_set").unwrap();
            set(self.server, c"gvsp-lost-ratio".as_ptr(), share, std::ptr::null::<c_char>());
        }
    }

    pub fn write(&self, register: u32, value: u32) {
        call!(arv_fake_camera_write_register(self.camera => Object, register => u32, value => u32) -> i32);
    }

    pub fn settings(&self) -> [u32; 4] {
        [EXPOSURE, FRAME_PERIOD, TRIGGER_MODE, TRIGGER_SOURCE].map(|register| {
            let mut value = 0;
            call!(arv_fake_camera_read_register(self.camera => Object, register => u32, &mut value => *mut u32) -> i32);
            value
        })
    }
}

impl Drop for Fake {
    fn drop(&mut self) {
        call!(g_object_unref(self.server => Object));
        *EYE.lock().unwrap() = None;
    }
}
