"""Reading back a PDF or a workbook, with other libraries than those that wrote it."""

import io

import openpyxl
import pypdf


def pdf_pages(content):
    return [" ".join(p.extract_text().split()) for p in pypdf.PdfReader(io.BytesIO(content)).pages]


def workbook_cells(content):
    workbook = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.value]
