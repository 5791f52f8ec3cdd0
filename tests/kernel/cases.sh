# What the guest checks. $id is the device that Stripelab must list, and $node the file behind it.
. /steps.sh
. /webcam.sh

for module in dummy_hcd gadgetfs usbhid hid-generic; do load $module; done
mkdir /dev/gadget
mount -t gadgetfs gadgetfs /dev/gadget

id=hid:VIRTUAL1 node=/dev/hidraw0
check apply hid tj25
check apply hid a41
check apply hid dlp5500
check apply hid dlp4500
check permission hid tj25
check interruption hid tj25
check unplugging hid tj25
check unplugging hid dlp5500
check unplugging hid dlp4500

id=mcp2221:VIRTUAL1
check apply mcp2221 pico2
check apply mcp2221 dlp2010
check silence mcp2221 'did not acknowledge'
check unplugging mcp2221 pico2

# Until i2c-dev is loaded, the bus that this driver makes has no node, and hidraw is the way in.
load hid-cp2112
id=cp2112:VIRTUAL1
check apply cp2112 pico2
check apply cp2112 dlp5500
check silence cp2112 'did not acknowledge'
check unplugging cp2112 pico2

id=cypress:001-1 node='/dev/bus/usb/001/*'
check apply cypress dlp2010
check permission cypress dlp2010
check unplugging cypress dlp2010

load i2c-dev
load i2c-tiny-usb
id=i2c:0 node=/dev/i2c-0
check apply tiny-usb pico2
check permission tiny-usb pico2
check silence tiny-usb 'did not acknowledge'
check unplugging tiny-usb pico2

# The kernel's own driver for the CP2112, on top of our emulation.
check apply cp2112 pico2
check apply cp2112 dlp5500
check apply cp2112 dlp4500
check flash_refusal cp2112 dlp2010
check silence cp2112 'did not answer in time'
check unplugging cp2112 pico2

check mainboard

id=v4l2:/dev/video0 node=/dev/video0
check webcam

[ "$failures" = 0 ]
