//! A producer's data stream, and its buffers.

use std::ptr::null_mut;
use std::time::Duration;

use viva_genicam::pfnc::PixelFormat;

use super::api::{self, Code, Handle};
use super::producer::Lease;
use crate::camera::live::CameraError;
use crate::camera::live::genicam::{Expected, GONE};
use crate::camera::live::inbox::{self, Arrival, Source};
use crate::camera::live::pixels::{self, Encoding, Picture};
use crate::pattern::Size;

/// Each is emptied at once, so these only bridge a pause of that thread.
const BUFFERS: u64 = 32;
const FEWEST_BUFFERS: usize = 3;

/// It must be dropped before its device is closed.
pub struct Stream {
    producer: Lease,
    stream: Handle,
    event: Option<Handle>,
    buffers: Vec<Handle>,
    buffer_size: usize,
    expected: Expected,
}

fn unopened(reason: &dyn std::fmt::Display) -> CameraError {
    CameraError::Refused(format!(
        "the camera's stream cannot be opened ({reason}). Try it in the maker's viewer; for USB on Linux, raise usbfs_memory_mb"
    ))
}

// SAFETY, of each call below: the handles stay open as long as the stream, and the pointers are to live locals.
impl Stream {
    pub fn open(producer: Lease, device: Handle, expected: Expected) -> Result<Self, CameraError> {
        let api = &producer.api;
        let stream = api::text(|_, out, length| unsafe { (api.DevGetDataStreamID)(device, 0, out, length) })
            .and_then(|id| {
                api::handle(|stream| unsafe { (api.DevOpenDataStream)(device, id.as_ptr(), stream) })
            })
            .map_err(|code| unopened(&code))?;
        let ask = |what| move |kind, out, length| unsafe { (api.DSGetInfo)(stream, what, kind, out, length) };
        let own_size = api::number::<usize>(ask(api::STREAM_INFO_PAYLOAD_SIZE)).map(|size| size as usize);
        let size = match api::number::<u8>(ask(api::STREAM_INFO_DEFINES_PAYLOADSIZE)) {
            Some(1..) => own_size.or(expected.payload),
            _ => expected.payload.or(own_size),
        };
        let count = BUFFERS.max(api::number::<usize>(ask(api::STREAM_INFO_BUF_ANNOUNCE_MIN)).unwrap_or(0));
        let buffer_size = size.unwrap_or(0);
        let mut this = Self { producer, stream, event: None, buffers: Vec::new(), buffer_size, expected };
        if buffer_size == 0 {
            return Err(unopened(&"it tells no PayloadSize"));
        }
        this.start(count).map_err(|code| unopened(&code))?;
        Ok(this)
    }

    fn start(&mut self, count: u64) -> Result<(), Code> {
        let (api, stream, size) = (&self.producer.api, self.stream, self.buffer_size);
        for _ in 0..count {
            match api::handle(|buffer| unsafe {
                (api.DSAllocAndAnnounceBuffer)(stream, size, null_mut(), buffer)
            }) {
                Ok(buffer) => self.buffers.push(buffer),
                Err(_) if self.buffers.len() >= FEWEST_BUFFERS => break,
                Err(code) => return Err(code),
            }
        }
        for &buffer in &self.buffers {
            api::done(unsafe { (api.DSQueueBuffer)(stream, buffer) })?;
        }
        self.event = Some(api::handle(|event| unsafe {
            (api.GCRegisterEvent)(stream, api::EVENT_NEW_BUFFER, event)
        })?);
        api::done(unsafe {
            (api.DSStartAcquisition)(stream, api::ACQ_START_FLAGS_DEFAULT, api::GENTL_INFINITE)
        })
    }

    /// `None` if it is no whole picture.
    fn copy(&self, buffer: Handle) -> Option<Arrival> {
        let (api, stream, expected) = (&self.producer.api, self.stream, &self.expected);
        let ask = |what| {
            move |kind, out, length| unsafe { (api.DSGetBufferInfo)(stream, buffer, what, kind, out, length) }
        };
        let size = |what| api::number::<usize>(ask(what)).map(|size| size as usize).filter(|&size| size > 0);
        let wide = |what| api::number::<u64>(ask(what));
        if api::number::<u8>(ask(api::BUFFER_INFO_IS_INCOMPLETE)).is_some_and(|flag| flag != 0) {
            return None;
        }
        let filled = size(api::BUFFER_INFO_SIZE_FILLED).unwrap_or(usize::MAX).min(self.buffer_size);
        let base = std::ptr::with_exposed_provenance::<u8>(size(api::BUFFER_INFO_BASE)?);
        // SAFETY: the buffer has the size that we asked for, and is ours until it is queued again.
        let bytes = unsafe { std::slice::from_raw_parts(base, filled) };
        let width = size(api::BUFFER_INFO_WIDTH).map(|width| width as u32).or(expected.width)?;
        let height = size(api::BUFFER_INFO_HEIGHT).map(|height| height as u32).or(expected.height)?;
        let sent = wide(api::BUFFER_INFO_PIXELFORMAT).map(|code| PixelFormat::from_code(code as u32));
        // A producer may number the formats in a way of its own.
        let format = sent.filter(|format| format.name().is_some()).or(expected.format).or(sent)?;
        let picture = Picture {
            encoding: Encoding::Named(format),
            size: Size::new(width as usize, height as usize),
            stride: pixels::padded(format, width, size(api::BUFFER_INFO_XPADDING).unwrap_or(0)),
            bytes: bytes.get(size(api::BUFFER_INFO_IMAGEOFFSET).unwrap_or(0)..)?.to_vec(),
        };
        let nanos = (wide(api::BUFFER_INFO_TIMESTAMP_NS).filter(|&nanos| nanos > 0).map(i128::from))
            .or_else(|| inbox::nanos(wide(api::BUFFER_INFO_TIMESTAMP)?, expected.ticks_per_second?));
        Some(Arrival::Whole { id: wide(api::BUFFER_INFO_FRAMEID), nanos, picture })
    }
}

impl Source for Stream {
    fn next(&mut self, patience: Duration) -> Result<Arrival, CameraError> {
        let (api, gone) = (&self.producer.api, |_| CameraError::Failed(GONE.to_owned()));
        let (event, millis) = (self.event.unwrap_or(Handle::NULL), patience.as_millis() as u64);
        // The buffer, and the pointer that was announced with it.
        let mut data = [Handle::NULL; 2];
        let mut length = size_of_val(&data);
        match api::done(unsafe { (api.EventGetData)(event, data.as_mut_ptr().cast(), &mut length, millis) }) {
            Err(Code::TIMEOUT) => return Ok(Arrival::Nothing),
            other => other.map_err(gone)?,
        }
        let arrival = self.copy(data[0]).unwrap_or(Arrival::Broken);
        api::done(unsafe { (api.DSQueueBuffer)(self.stream, data[0]) }).map_err(gone)?;
        Ok(arrival)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let (api, stream) = (&self.producer.api, self.stream);
        // SAFETY: nothing uses the handles after this. A step that fails leaves the rest to `DSClose`.
        unsafe {
            (api.DSStopAcquisition)(stream, api::ACQ_STOP_FLAGS_KILL);
            (api.DSFlushQueue)(stream, api::ACQ_QUEUE_ALL_DISCARD);
            if self.event.is_some() {
                (api.GCUnregisterEvent)(stream, api::EVENT_NEW_BUFFER);
            }
            for &buffer in &self.buffers {
                (api.DSRevokeBuffer)(stream, buffer, null_mut(), null_mut());
            }
            (api.DSClose)(stream);
        }
    }
}
