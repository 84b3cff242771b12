import segno


def data_url(text: str) -> str:
    """Draws a QR code as an SVG that fills its box. The page must leave it a clear margin."""
    return segno.make(text, error="m", micro=False).svg_data_uri(border=0, omitsize=True)
