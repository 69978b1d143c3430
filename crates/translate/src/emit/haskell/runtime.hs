-- Boxes, linear versions of the built-in types, and printing.

data $Box (m :: P.Multiplicity) a where
  $Box :: a %m -> $Box m a

$one :: a %1 -> $Box 'P.One a
$one a = $Box a

$many :: a -> $Box 'P.Many a
$many a = $Box a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
a & f = f a

-- Each has an unrestricted field, so a linear value can be computed with after one match.
data Int where $Int :: P.Int -> Int
data Float where $Float :: P.Double -> Float
data Char where $Char :: P.Char -> Char
data String where $String :: P.String -> String

$exactly :: (P.Integer -> P.Integer -> P.Integer) -> Int %1 -> Int %1 -> Int
$exactly f ($Int a) ($Int b) = $fitting (f (P.toInteger a) (P.toInteger b))

$fitting :: P.Integer -> Int
$fitting n
  | P.toInteger (P.fromInteger n :: P.Int) P.== n = $Int (P.fromInteger n)
  | P.otherwise = P.error "the result overflows an Int"

$finite :: P.Double -> Float
$finite x
  | P.isNaN x P.|| P.isInfinite x = P.error "the result is no finite Float"
  | P.otherwise = $Float (if x P.== 0 then 0 else x)

class $Number a where
  (+), (-), (*), (/) :: a %1 -> a %1 -> a
  $negate :: a %1 -> a

instance $Number Int where
  a + b = $exactly (P.+) a b
  a - b = $exactly (P.-) a b
  a * b = $exactly (P.*) a b
  a / b = $exactly P.div a b
  $negate a = $Int 0 - a

instance $Number Float where
  $Float a + $Float b = $finite (a P.+ b)
  $Float a - $Float b = $finite (a P.- b)
  $Float a * $Float b = $finite (a P.* b)
  $Float a / $Float b = $finite (a P./ b)
  $negate a = $Float 0 - a

class $Ordered a where
  $comparing :: (P.Ordering -> Bool) -> a %1 -> a %1 -> Bool

instance $Ordered Int where $comparing f ($Int a) ($Int b) = f (P.compare a b)
instance $Ordered Float where $comparing f ($Float a) ($Float b) = f (P.compare a b)
instance $Ordered Char where $comparing f ($Char a) ($Char b) = f (P.compare a b)
instance $Ordered String where $comparing f ($String a) ($String b) = f (P.compare a b)

(==), (/=), (<), (<=), (>), (>=) :: $Ordered a => a %1 -> a %1 -> Bool
a == b = $comparing (P.== P.EQ) a b
a /= b = $comparing (P./= P.EQ) a b
a < b = $comparing (P.== P.LT) a b
a <= b = $comparing (P./= P.GT) a b
a > b = $comparing (P.== P.GT) a b
a >= b = $comparing (P./= P.LT) a b

(&&), (||) :: Bool %1 -> Bool %1 -> Bool
True && b = b
False && True = False
False && False = False
False || b = b
True || True = True
True || False = True

(++) :: String %1 -> String %1 -> String
$String a ++ $String b = $String (a P.++ b)

$div, $mod :: Int %1 -> Int %1 -> Int
$div a b = a / b
$mod a b = $exactly P.mod a b

$sqrt :: Float %1 -> Float
$sqrt ($Float x) = $finite (P.sqrt x)

$toFloat :: Int %1 -> Float
$toFloat ($Int n) = $Float (P.fromIntegral n)

$truncate :: Float %1 -> Int
$truncate ($Float x) = $fitting (P.truncate x)

$ord :: Char %1 -> Int
$ord ($Char c) = $Int (P.ord c)

$chr :: Int %1 -> Char
$chr ($Int n) = $Char (P.chr n)

$showInt :: Int %1 -> String
$showInt ($Int n) = $String (P.show n)

$showFloat :: Float %1 -> String
$showFloat ($Float x) = $String ($decimal x)

$charToString :: Char %1 -> String
$charToString ($Char c) = $String [c]

$stringLength :: String %1 -> Int
$stringLength ($String s) = $Int (P.length s)

$charAt :: String %1 -> Int %1 -> Char
$charAt ($String s) ($Int n) = $Char (s P.!! n)

$decimal :: P.Double -> P.String
$decimal x
  | x P.== 0 P.|| (1e-4 P.<= P.abs x P.&& P.abs x P.< 1e16) = P.showFFloat P.Nothing x ""
  | P.otherwise = case P.break (P.== 'e') (P.showEFloat P.Nothing x "") of
      (digits, power) | P.take 2 (P.reverse digits) P.== "0." -> P.init (P.init digits) P.++ power
      (digits, power) -> digits P.++ power

$quoted :: P.Char -> P.String -> P.String
$quoted mark text = [mark] P.++ P.concatMap escape text P.++ [mark]
  where
    escape :: P.Char -> P.String
    escape c = case P.lookup c (P.zip (mark : "\\\n\r\t\0") (mark : "\\nrt0")) of
      P.Just letter -> ['\\', letter]
      _ | c P.== ' ' P.|| isVisible c -> [c]
      _ -> "\\u{" P.++ P.showHex (P.ord c) "}"
    isVisible :: P.Char -> Bool
    isVisible c = P.isPrint c P.&& c P./= '\65533'
      P.&& P.notElem (P.generalCategory c) [P.Space, P.NonSpacingMark, P.EnclosingMark]

-- | Prints a value as it would be written. The flag says whether it is an argument.
class $Shown a where
  $shown :: Bool -> a -> P.String

$applied :: Bool -> P.String -> [P.String] -> P.String
$applied _ name [] = name
$applied nested name parts = P.showParen nested (P.unwords (name : parts) P.++) ""

instance $Shown Int where $shown nested ($Int n) = P.showsPrec (if nested then 11 else 0) n ""
instance $Shown Float where
  $shown nested ($Float x) = P.showParen (nested P.&& x P.< 0) ($decimal x P.++) ""
instance $Shown Char where $shown _ ($Char c) = $quoted '\'' [c]
instance $Shown String where $shown _ ($String s) = $quoted '"' s
instance $Shown Bool where $shown _ b = P.show b
instance $Shown () where $shown _ () = "()"
instance $Shown (a %m -> b) where $shown _ _ = "<function>"
instance $Shown a => $Shown ($Box m a) where $shown _ ($Box a) = "[" P.++ $shown False a P.++ "]"
instance ($Shown a, $Shown b) => $Shown (a, b) where
  $shown _ (a, b) = "(" P.++ $shown False a P.++ ", " P.++ $shown False b P.++ ")"
instance ($Shown a, $Shown b) => $Shown (P.Either a b) where
  $shown nested (P.Left a) = $applied nested "inj1" [$shown True a]
  $shown nested (P.Right b) = $applied nested "inj2" [$shown True b]
