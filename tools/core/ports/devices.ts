export { type Device, listDevices } from "../../../ffi/devices.ts";
