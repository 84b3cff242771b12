"""Made-up files with the habits of real loggers. Each holds the same readings, ten seconds apart."""

import pytest

from labsys.tabular.logs import read_log

BOTH = [("degC", [20.5, 20.6]), ("%RH", [45.0, 46.0])]
ONE = BOTH[:1]
LAYOUTS = {
    "scanner with alarm columns": (
        "Acquisition Date:,3/14/2025 8:00:00 AM\nChannel,Name,Gain,Label\n101,,1,C\n102,,1,%RH\n"
        "Scan,Time,101 <a> (C),Alarm 101,102 (%RH),Alarm 102\n"
        "1,3/14/2025 08:00:00:213,20.5,0,45,0\n2,3/14/2025 08:00:10:197,20.6,1,46,0",
        BOTH,
    ),
    "a time for each channel": (
        "Scan Number;101 (Time stamp);101 (°C)- Left;102 (Time stamp);102 (%RH)\n"
        "1;2025-03-14 08:00:00,610;2,05E+01;2025-03-14 08:00:01,610;45\n"
        "2;2025-03-14 08:00:10,610;2,06E+01;2025-03-14 08:00:11,610;46",
        BOTH,
    ),
    "counter after the time": (
        "Scan Sweep Time (Sec),Scan Number,101 (°C)\n2025-03-14 08:00:00.100,1,20.5\n2025-03-14 08:00:10.100,2,20.6",
        ONE,
    ),
    "recorder with milliseconds and padded signs": (
        "Start time,2025-03-14,08:00:00\nCH,Signal name,Input,Span,,\nCH1,a,TEMP,200,0,degC\nData\n"
        "Number,Date&Time,ms,CH1,CH2,CH3,Alarm1-10,AlarmOut\nNO.,Time,ms,degC,%RH,degC,A1234567890,A1234\n"
        "1,2025/03/14 08:00:00,000,+ 20.5,+45,BURNOUT,LLLLLLLLLL,LLLL\n"
        "2,2025/03/14 08:00:10,500,+ 20.6,+46,+++++++,LLLLLLLLLL,LLLL",
        [*BOTH, ("degC", [None, None])],
    ),
    "units above the headings": (
        '"Start Time","2025/03/14","08:00:00",0.000\n"End Time","2025/03/14","08:00:10",0.000\n'
        '"Trigger Time","2025/03/14","08:00:10",0.000\n'
        ',,"Ch.","CH001","CH002"\n,,"Tag","a","b"\n,,"Unit","^C","%RH"\n"Date","Time","sec"\n'
        '"2025/03/14","08:00:00",0.000,20.5,45\n"2025/03/14","08:00:10",0.000,20.6,46',
        BOTH,
    ),
    "labelled rows and no heading for the time": (
        "Ch,CH0001,CH0002\nTag,,\nUnit,°C,%RH\nSampling Data\n2025/03/14 08:00:00,20.5,45\n2025/03/14 08:00:10,20.6,46",
        BOTH,
    ),
    "date only once": (
        '"V6";"BEREICH:";"NiCr";"% rH"\n"";"KOMMENTAR:";"Luft";"Feuchte"\n"";"GW-MAX:";35,0;\n'
        '"DATUM:";"ZEIT:";"M00: °C";"M01: %H"\n"14.03.2025";"08:00:00";+20,5;45,\n;"08:00:10";+20,6;46,',
        BOTH,
    ),
    "unit columns and repeated headings": (
        "Place\tDate\tTime\tValue\tUnit\tValue\tUnit\n1\t2025/3/14\t08:00:00\t000020.5\tDEGREE C\t00045.0\t%RH\n"
        "Place\tDate\tTime\tValue\tUnit\tValue\tUnit\n1\t2025/3/14\t08:00:10\t000020.6\tDEGREE C\t00046.0\t%RH",
        BOTH,
    ),
    "unit before the value": ("Date/Time,Unit,Value\n3/14/25 8:00:00 AM,C,20.5\n3/14/25 8:00:10 AM,C,20.6", ONE),
    "units in the cells": (
        ",Time,1,2\nS/N,,123456,123456\nType,,XY-4500,XY-4500\nProperty,,Temperature,Humidity\n"
        "1,14 Mar 2025 08:00:00,20.500 °C,45.0 %RH\n2,14 Mar 2025 08:00:10,20.600 °C,46.0 %RH",
        BOTH,
    ),
    "units in the preamble": (
        "[#1]\t\t\nTemperature = °C\t\t\nHumidity = %rh\t\t\nDate\tTime\tTemperature\tHumidity\n\t\t\n[#D]\t\t\n"
        "14/03/2025\t08:00:00\t20.5\t45\n14/03/2025\t08:00:10\t20.6\t46",
        BOTH,
    ),
    "summary above, limits beside": (
        "Maximum,2025-03-14 08:00:10,20.6\nMinimum,2025-03-14 08:00:00,20.5\n"
        "No.,Time,Temperature°C,High Alarm(°C),Humidity%,Serial Number\n"
        "1,2025-03-14 08:00:00,20.5,30.0,45,0400123\n2,2025-03-14 08:00:10,20.6,30.0,46\n"
        "Mean,2025-03-14 08:00:10,20.55",
        BOTH,
    ),
    "a preamble that looks like a reading": (
        "2025-03-15 12:00:00;2\nDatum/Uhrzeit;Kanal 1 [°C];Kanal 2 [%rF]\n"
        "14.03.2025 08:00:00;20,5;45\n14.03.2025 08:00:10;20,6;46",
        BOTH,
    ),
    "the time twice": (
        "Date/Time,Date/Time,No.1,No.2\nDate/Time,Date/Time,ch1,ch2\n,,°C,%RH\n"
        "2025-03-14 08:00:00,45730.33333,20.5,45\n2025-03-14 08:00:10,45730.33345,20.6,46",
        BOTH,
    ),
    "serial dates and status bytes": (
        '"StartDate","45730.3333333333"\n"StartTime","45730"\n"Channels","2"\n"[Reading]"\n'
        "# ID #,# DateTime #,# Temperature (°C) #,# StatusByte #,# Annotation #,# Status #\n"
        '"0","45730.3333333333","+20.5","0","","&B1"\n"1","45730.3334490741","+20.6","0","7","&B1"\n"[End Reading]"',
        ONE,
    ),
    "seconds from a stated start": ("Started: 2025-03-14 08:00:00\nTime\tA\nSeconds\t°C\n0\t20.5\n10\t20.6", ONE),
    "no heading for the time": (
        '"","Channel 1 Ave. (C)"\n"2025-03-14T08:00:00+01:00","20.5"\n"2025-03-14T08:00:10+01:00","20.6"',
        ONE,
    ),
    "seconds since 1970": ("timestamp,temp_C,rh_%\n1741939200,20.5,45\n1741939210,20.6,46", BOTH),
    "full-width forms": ("时间,温度（℃）\n2025年3月14日 08:00:00,２０．５\n2025年3月14日 08:00:10,20.6", ONE),
    "newest first": ("Time,T (°C)\n2025-03-14 08:00:10,20.6\n2025-03-14 08:00:00,20.5", ONE),
    "spaces": ("Date Time T (°C) H (%RH)\n2025-03-14 08:00:00  20,5 45,0\n2025-03-14 08:00:10  20,6 46,0", BOTH),
    "no headings": ("2025-03-14 08.00.00,20.5\n2025-03-14 08.00.10,20.6", [("", [20.5, 20.6])]),
    "a row below the units": (
        '"TOA5","Station","CR"\n"TIMESTAMP","RECORD","T_Avg","RH"\n"TS","RN","Deg C","%"\n"","","Avg","Smp"\n'
        '"2025-03-14 08:00:00",7,20.5,45\n"2025-03-14 08:00:10",8,20.6,46',
        BOTH,
    ),
    "a second table": (
        "Time,T (°C)\n2025-03-14 08:00:00,20.5\n2025-03-14 08:00:10,20.6\n\nEvent time,Code\n2025-03-14 08:00:15,3",
        ONE,
    ),
    "positions named by letters": (
        "Time,A,C,F,K\n2025-03-14 08:00:00,1,2,3,4\n2025-03-14 08:00:10,2,3,4,5",
        [("", [1, 2]), ("", [2, 3]), ("", [3, 4]), ("", [4, 5])],
    ),
    "a channel named after an alarm": (
        "Time,Alarm probe,No.1\n2025-03-14 08:00:00,20.5,45\n2025-03-14 08:00:10,20.6,46",
        [("", [20.5, 20.6]), ("", [45, 46])],
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_finds_the_times_and_the_measured_channels(name):
    text, expected = LAYOUTS[name]
    log = read_log(text.encode())
    assert log.times.astype(str).tolist() == ["2025-03-14T08:00:00", "2025-03-14T08:00:10"]
    assert [(c.unit, [None if v != v else v for v in c.values]) for c in log.channels] == expected


@pytest.mark.parametrize(
    ("name", "serial"),
    [("units in the cells", "123456"), ("summary above, limits beside", "0400123"), ("newest first", None)],
)
def test_finds_the_serial_number(name, serial):
    assert read_log(LAYOUTS[name][0].encode()).serial == serial


@pytest.mark.parametrize("encoding", ["cp932", "gb18030"])
def test_reads_the_east_asian_degree_sign(encoding):
    log = read_log("Time,CH1\n,℃\n2025/03/14 08:00:00,20.5".encode(encoding))
    assert [(channel.name, channel.unit) for channel in log.channels] == [("CH1", "degC")]
