//! A vendor-class USB interface with two bulk endpoints and an interrupt one, through nusb.

use std::time::Duration;

use nusb::descriptors::TransferType;
use nusb::transfer::{
    Buffer, Bulk, ControlIn, ControlOut, ControlType, Direction, In, Interrupt, Out, Recipient, TransferError,
};
use nusb::{DeviceInfo, Endpoint, Interface, MaybeFuture};

use super::{Device, LinkError, Route};

const CYPRESS: u16 = 0x04b4;
/// The class and subclass of the bridge's I2C interface. Its product ID is configurable, so this is the test.
const I2C_INTERFACE: (u8, u8) = (0xff, 0x03);
/// What TI's own code allows.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UsbError {
    /// The endpoint or request was refused.
    Stall,
    Link(LinkError),
}

impl From<UsbError> for LinkError {
    fn from(error: UsbError) -> Self {
        match error {
            UsbError::Stall => Self::Garbled("the bridge refused a request".to_owned()),
            UsbError::Link(error) => error,
        }
    }
}

impl From<TransferError> for UsbError {
    fn from(error: TransferError) -> Self {
        Self::Link(match error {
            TransferError::Stall => return Self::Stall,
            TransferError::Cancelled => LinkError::TimedOut,
            TransferError::Disconnected => LinkError::Unplugged,
            other => LinkError::Other(format!("the USB transfer failed ({other}). Plug the device in again")),
        })
    }
}

impl From<nusb::Error> for LinkError {
    fn from(error: nusb::Error) -> Self {
        match error.kind() {
            nusb::ErrorKind::Disconnected | nusb::ErrorKind::NotFound => Self::Unplugged,
            nusb::ErrorKind::Busy => Self::Busy,
            nusb::ErrorKind::PermissionDenied => Self::Forbidden,
            _ => Self::Other(format!("{error}. Plug the device in again")),
        }
    }
}

/// Windows lists the bridge whichever driver it has, and only claiming the interface shows that it is the wrong one.
fn unclaimed(error: nusb::Error) -> LinkError {
    use nusb::ErrorKind::{NotFound, Other, Unsupported};
    if cfg!(windows) && matches!(error.kind(), NotFound | Other | Unsupported) {
        return LinkError::Other(format!(
            "{error}. Give the bridge's I2C interface the WinUSB driver, as docs/windows.md describes"
        ));
    }
    error.into()
}

/// Control requests are of the vendor type, to the device.
pub trait Usb: Send {
    fn interface_number(&self) -> u8;
    fn control_in(&mut self, request: u8, value: u16, index: u16, length: u16) -> Result<Vec<u8>, UsbError>;
    fn control_out(&mut self, request: u8, value: u16, index: u16, data: &[u8]) -> Result<(), UsbError>;
    fn bulk_out(&mut self, data: &[u8]) -> Result<(), UsbError>;
    fn bulk_in(&mut self, length: usize) -> Result<Vec<u8>, UsbError>;
    /// With `waits` false, it takes only a notification that is already there.
    fn notification(&mut self, waits: bool) -> Result<Vec<u8>, UsbError>;
    fn clear_halts(&mut self);
}

pub struct Claimed {
    interface: Interface,
    bulk_out: Endpoint<Bulk, Out>,
    bulk_in: Endpoint<Bulk, In>,
    interrupt: Endpoint<Interrupt, In>,
}

/// Where it is plugged in, which stays the same from one plugging to the next.
fn port(info: &DeviceInfo) -> String {
    format!("{}-{}", info.bus_id(), info.port_chain().iter().map(u8::to_string).collect::<Vec<_>>().join("."))
}

/// Each bridge with the number of its I2C interface. A machine with no USB at all has none.
fn bridges() -> impl Iterator<Item = (DeviceInfo, u8)> {
    nusb::list_devices().wait().into_iter().flatten().filter(|info| info.vendor_id() == CYPRESS).filter_map(
        |info| {
            let number = info
                .interfaces()
                .find(|interface| (interface.class(), interface.subclass()) == I2C_INTERFACE)?
                .interface_number();
            Some((info, number))
        },
    )
}

pub fn scan() -> Vec<Device> {
    let describe = |(info, _): (DeviceInfo, u8)| {
        let which = info.serial_number().map_or_else(|| format!("port {}", port(&info)), str::to_owned);
        let obstacle = info.open().wait().err().map(|error| LinkError::from(error).to_string());
        Device {
            obstacle,
            ..Device::new(
                format!("cypress:{}", port(&info)),
                format!("TI EVM's Cypress bridge ({which})"),
                Route::Cypress(port(&info)),
            )
        }
    };
    bridges().map(describe).collect()
}

pub fn open(place: &str) -> Result<Claimed, LinkError> {
    let (info, number) = bridges().find(|(info, _)| port(info) == place).ok_or(LinkError::Unplugged)?;
    let interface = info.open().wait()?.detach_and_claim_interface(number).wait().map_err(unclaimed)?;
    let address = |kind, direction| {
        let found = interface.descriptor().and_then(|own| {
            own.endpoints().find(|end| (end.transfer_type(), end.direction()) == (kind, direction))
        });
        found
            .map(|end| end.address())
            .ok_or_else(|| LinkError::Garbled("the bridge lacks an endpoint".to_owned()))
    };
    Ok(Claimed {
        bulk_out: interface.endpoint(address(TransferType::Bulk, Direction::Out)?)?,
        bulk_in: interface.endpoint(address(TransferType::Bulk, Direction::In)?)?,
        interrupt: interface.endpoint(address(TransferType::Interrupt, Direction::In)?)?,
        interface,
    })
}

impl Usb for Claimed {
    fn interface_number(&self) -> u8 {
        self.interface.interface_number()
    }

    fn control_in(&mut self, request: u8, value: u16, index: u16, length: u16) -> Result<Vec<u8>, UsbError> {
        let (control_type, recipient) = (ControlType::Vendor, Recipient::Device);
        Ok(self
            .interface
            .control_in(ControlIn { control_type, recipient, request, value, index, length }, PATIENCE)
            .wait()?)
    }

    fn control_out(&mut self, request: u8, value: u16, index: u16, data: &[u8]) -> Result<(), UsbError> {
        let (control_type, recipient) = (ControlType::Vendor, Recipient::Device);
        Ok(self
            .interface
            .control_out(ControlOut { control_type, recipient, request, value, index, data }, PATIENCE)
            .wait()?)
    }

    fn bulk_out(&mut self, data: &[u8]) -> Result<(), UsbError> {
        Ok(self.bulk_out.transfer_blocking(data.to_vec().into(), PATIENCE).status?)
    }

    fn bulk_in(&mut self, length: usize) -> Result<Vec<u8>, UsbError> {
        // A request must be whole packets. One that is filled exactly ends without a short packet.
        let buffer = Buffer::new(length.next_multiple_of(self.bulk_in.max_packet_size().max(1)));
        Ok(self.bulk_in.transfer_blocking(buffer, PATIENCE).into_result()?.into_vec())
    }

    fn notification(&mut self, waits: bool) -> Result<Vec<u8>, UsbError> {
        let (buffer, timeout) = (
            Buffer::new(self.interrupt.max_packet_size()),
            if waits { PATIENCE } else { Duration::from_millis(20) },
        );
        Ok(self.interrupt.transfer_blocking(buffer, timeout).into_result()?.into_vec())
    }

    fn clear_halts(&mut self) {
        // If this fails, so does the next transfer, which then says why.
        self.bulk_out.clear_halt().wait().and(self.bulk_in.clear_halt().wait()).ok();
    }
}
