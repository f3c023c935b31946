"""Excel's side of COM, on Windows: the real xlwings DLL, and VARIANTs typed as VBA sends them.

pywin32 cannot send an error value or an array that counts from 1, so the VARIANTs are made with ctypes.
"""

import ctypes
from ctypes import POINTER, byref, c_int32, c_void_p

import pythoncom
from pyopenvba.interpreter import EMPTY, VBAArray, VBAErrorValue, method
from pyopenvba.interpreter._values import error

from reserving.io.cells import COM_ERROR_BASE
from reserving_addin.excel.build import dll_name
from tests.hosts.vba import DirectHost

ARRAY = pythoncom.VT_ARRAY | pythoncom.VT_VARIANT
INVOKE_SLOT = 6

ole = ctypes.WinDLL("oleaut32")
ole.SysAllocString.restype = ole.SafeArrayCreate.restype = c_void_p


class Content(ctypes.Union):
    _fields_ = (("pointer", c_void_p), ("real", ctypes.c_double), ("whole", c_int32), ("record", c_void_p * 2))


class Variant(ctypes.Structure):
    _anonymous_ = ("content",)
    _fields_ = (("kind", ctypes.c_ushort), ("reserved", ctypes.c_ushort * 3), ("content", Content))


class Parameters(ctypes.Structure):
    _fields_ = (("values", POINTER(Variant)), ("names", c_void_p), ("count", c_int32), ("named", c_int32))


def items_of(array):
    items = POINTER(Variant)()
    ole.SafeArrayAccessData(array, byref(items))
    ole.SafeArrayUnaccessData(array)
    return items


def pack(value):
    if value is EMPTY:
        return Variant()
    if isinstance(value, VBAErrorValue):
        return Variant(pythoncom.VT_ERROR, whole=COM_ERROR_BASE + value.number)
    if isinstance(value, bool):
        return Variant(pythoncom.VT_BOOL, whole=-value)
    if isinstance(value, int):
        return Variant(pythoncom.VT_I4, whole=value)
    if isinstance(value, float):
        return Variant(pythoncom.VT_R8, real=value)
    if isinstance(value, str):
        return Variant(pythoncom.VT_BSTR, pointer=ole.SysAllocString(value))
    bounds = [number for low, high in value.bounds for number in (high - low + 1, low)]
    array = c_void_p(ole.SafeArrayCreate(pythoncom.VT_VARIANT, value.dimensions, (c_int32 * len(bounds))(*bounds)))
    items = items_of(array)
    for index, item in enumerate(value.items):
        items[index] = pack(item)
    return Variant(ARRAY, pointer=array)


def unpack(variant):
    if variant.kind == pythoncom.VT_BSTR:
        return ctypes.wstring_at(variant.pointer) if variant.pointer else ""
    if variant.kind != ARRAY:
        scalars = {pythoncom.VT_I4: variant.whole, pythoncom.VT_R8: variant.real}
        return (scalars | {pythoncom.VT_BOOL: bool(variant.whole & 0xFFFF)})[variant.kind]
    array, bounds = c_void_p(variant.pointer), []
    for dimension in range(1, ole.SafeArrayGetDim(array) + 1):
        low, high = c_int32(), c_int32()
        ole.SafeArrayGetLBound(array, dimension, byref(low))
        ole.SafeArrayGetUBound(array, dimension, byref(high))
        bounds.append((low.value, high.value))
    return VBAArray(bounds, items=[*map(unpack, items_of(array)[: VBAArray(bounds).size])])


class ComHost(DirectHost):
    @method
    def Load(self, folder):
        try:
            self.dll = ctypes.WinDLL(folder + dll_name(8 * ctypes.sizeof(c_void_p)))
        except OSError:
            return False
        return True

    @method
    def Start(self, command):
        self.starts += 1
        self.command, result = command, Variant()
        if self.dll.XLPyDLLActivateAuto(byref(result), command.encode("mbcs"), 1):
            raise error(1000, unpack(result))
        self.server = c_void_p(result.pointer)
        self.call_udf = pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch).GetIDsOfNames("CallUDF")
        return self

    @method
    def Halt(self, command):
        self.dll.XLPyDLLActivateAuto(byref(Variant()), command.encode("mbcs"), -1)

    @method
    def CallUDF(self, module, name, arguments):
        values = (Variant * 3)(pack(arguments), pack(name), pack(module))
        result, exception, no_interface = Variant(), (c_void_p * 8)(), (ctypes.c_byte * 16)()
        signature = (c_int32, c_void_p, c_int32, ctypes.c_ushort, *[c_void_p] * 4)
        invoke = ctypes.WINFUNCTYPE(c_int32, *signature)(INVOKE_SLOT, "Invoke")
        given = byref(Parameters(values, None, len(values), 0))
        failure = invoke(
            self.server,
            self.call_udf,
            no_interface,
            0,
            pythoncom.DISPATCH_METHOD,
            given,
            byref(result),
            exception,
            None,
        )
        if failure:
            raise error(440, f"COM error {failure & 0xFFFFFFFF:#x}")
        return unpack(result)
