//! Handing the open projector from its thread to the camera's, and back.

use crossbeam_channel::{Receiver, Sender};

use super::Connection;
use crate::projector::DriverError;
use crate::transport::LinkError;

pub struct Lender {
    give: Sender<Connection>,
    back: Receiver<Connection>,
}

pub struct Borrowed {
    take: Receiver<Connection>,
    give_back: Sender<Connection>,
}

pub fn loan() -> (Lender, Borrowed) {
    // Without a buffer, a connection is never left in a channel that nobody reads.
    let ((give, take), (give_back, back)) = (crossbeam_channel::bounded(0), crossbeam_channel::bounded(0));
    (Lender { give, back }, Borrowed { take, give_back })
}

impl Lender {
    /// Waits until it is given back. `None` if the borrower has lost it.
    pub fn lend(self, connection: Connection) -> Option<Connection> {
        match self.give.send(connection) {
            Ok(()) => self.back.recv().ok(),
            Err(unwanted) => Some(unwanted.into_inner()),
        }
    }
}

impl Borrowed {
    /// Waits for the projector. It is an error if none is connected.
    pub fn using<T>(self, work: impl FnOnce(&mut Connection) -> T) -> Result<T, DriverError> {
        let mut connection = self
            .take
            .recv()
            .map_err(|_| DriverError::link("reaching the projector")(LinkError::Unplugged))?;
        let result = work(&mut connection);
        self.give_back.send(connection).ok();
        Ok(result)
    }
}
